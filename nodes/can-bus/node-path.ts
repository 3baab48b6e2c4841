import type { NodeAPI } from "node-red";
import { Settings } from "../../src/base/settings";

/** The Node.js that the settings file names for engines. A bus's own setting comes before it. */
export function usualNodePath(RED: NodeAPI): string | undefined {
  return new Settings(RED.settings).text("canBusNodePath").trim() || undefined;
}
