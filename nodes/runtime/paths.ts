import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { NodeAPI } from "node-red";
import { isRecord } from "../../src/base/records";

/** An embedded Node-RED may have no user directory. */
function userDirectory(RED: NodeAPI): string {
  return RED.settings.userDir ?? process.cwd();
}

function settingAt(value: unknown, ...keys: string[]): unknown {
  return keys.reduce((outer, key) => (isRecord(outer) ? outer[key] : undefined), value);
}

function projectDirectory(RED: NodeAPI): string | undefined {
  const setting = settingAt(Reflect.get(RED.settings, "editorTheme"), "projects");
  if (settingAt(setting, "enabled") !== true) return undefined;
  // Node-RED keeps the name among its stored settings, which can be out of reach.
  const stored = RED.settings as unknown as { available?(): boolean; get(key: string): unknown };
  const name = stored.available?.() ? settingAt(stored.get("projects"), "activeProject") : undefined;
  const folder = settingAt(setting, "path");
  if (typeof name !== "string") return undefined;
  return resolve(typeof folder === "string" ? folder : resolve(userDirectory(RED), "projects"), name);
}

/** Where something is written. */
export function pathToWrite(RED: NodeAPI, path: string): string {
  return resolve(userDirectory(RED), path);
}

/**
 * Gives the function that says where something is read: in the user directory, the Project's folder or
 * `fileWorkingDirectory`, whichever first has it. It keeps to that, since a file that is being replaced is missing
 * for a moment, and another of its name must not take over then.
 */
export function pathToRead(RED: NodeAPI, path: string): () => string {
  const folders = [
    userDirectory(RED),
    projectDirectory(RED),
    Reflect.get(RED.settings, "fileWorkingDirectory"),
  ];
  const candidates = folders
    .filter((folder) => typeof folder === "string")
    .map((folder) => resolve(folder, path));
  let found = new Set(candidates).size === 1 ? candidates[0] : undefined;
  return () => (found ??= candidates.find(existsSync)) ?? pathToWrite(RED, path);
}
