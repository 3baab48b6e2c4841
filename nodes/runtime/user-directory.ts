import type { NodeAPI } from "node-red";

/** What relative paths start from. An embedded Node-RED may have no user directory. */
export function userDirectory(RED: NodeAPI): string {
  return RED.settings.userDir ?? process.cwd();
}
