import { existsSync } from "node:fs";
import { isAbsolute, relative, resolve, sep } from "node:path";
import type { NodeAPI } from "node-red";
import { expandHome, startsAtHome } from "../../src/base/files";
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

/** The folder that is really called "~", if the path leads into one. Flows that have recorded there keep to it. */
export function tildeFolderOf(RED: NodeAPI, path: string): string | undefined {
  const folder = resolve(userDirectory(RED), "~");
  return startsAtHome(path) && existsSync(folder) ? folder : undefined;
}

/** Where something is written. */
export function pathToWrite(RED: NodeAPI, path: string): string {
  return resolve(userDirectory(RED), tildeFolderOf(RED, path) ? path : expandHome(path));
}

/** An absolute path as a setting should hold it: relative, if it lies in the user directory. */
export function pathForSetting(RED: NodeAPI, path: string): string {
  const way = relative(userDirectory(RED), path);
  const parts = way.split(sep);
  return isAbsolute(way) || parts[0] === ".." ? path : parts.join("/");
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
  if (startsAtHome(path)) candidates.push(expandHome(path));
  let found = new Set(candidates).size === 1 ? candidates[0] : undefined;
  return () => (found ??= candidates.find(existsSync)) ?? pathToWrite(RED, path);
}
