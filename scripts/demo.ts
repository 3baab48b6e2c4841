import { spawn } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Starts Node-RED on loopback with this package and the demo flow. Further arguments go to Node-RED. */

const ROOT = join(__dirname, "..");
const userDir = process.env.CAN_DEMO_DIR ?? join(ROOT, ".demo");
const flowFile = join(userDir, "flows.json");
const settingsFile = join(userDir, "settings.js");

const settings = {
  uiHost: "127.0.0.1",
  uiPort: Number(process.env.PORT ?? 1880),
  flowFile,
  // Not a link in the user directory, which npm would remove when the palette installs another node.
  nodesDir: ROOT,
  credentialSecret: false,
  telemetry: { enabled: false },
  editorTheme: { tours: false },
};

mkdirSync(userDir, { recursive: true });
// A link to a checkout would be loaded in place of this one.
rmSync(join(userDir, "node_modules", "node-red-contrib-can-dbc"), { force: true });
// Only the first time, so that changes made in the editor stay.
if (!existsSync(flowFile)) copyFileSync(join(ROOT, "examples", "Vehicle demo.json"), flowFile);
writeFileSync(settingsFile, `module.exports = ${JSON.stringify(settings, null, 2)};\n`);

const options = ["--userDir", userDir, "--settings", settingsFile, ...process.argv.slice(2)];
const nodeRed = spawn(process.execPath, [require.resolve("node-red/red.js"), ...options], {
  stdio: "inherit",
});
for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => nodeRed.kill(signal));
nodeRed.on("exit", (code) => process.exit(code ?? 0));
