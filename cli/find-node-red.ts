import { existsSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";

/** Looks near the flow, this package and the current folder, and then for the `node-red` command. */
export function findNodeRed(userDir: string): string {
  const commands = (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, "node-red"))
    .filter(existsSync);
  // The official Docker image keeps it in /usr/src/node-red.
  const usual = [
    join(homedir(), ".node-red"),
    join(dirname(process.execPath), "../lib"),
    "/usr/src/node-red",
  ];
  const paths = [
    userDir,
    __dirname,
    process.cwd(),
    ...commands.map((command) => dirname(realpathSync(command))),
    ...usual,
  ];
  try {
    return require.resolve("node-red", { paths });
  } catch (thrown) {
    throw new Error('Node-RED is not installed. Run "npm install node-red" in this folder', {
      cause: thrown,
    });
  }
}
