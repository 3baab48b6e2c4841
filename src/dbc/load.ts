import { readFile, stat } from "node:fs/promises";
import { CanError, show, toError } from "../errors";
import { buildDatabase, type NamedText } from "./build";
import type { Database, ParseOptions } from "./database";
import { checkFileSize, toText } from "./text";

const CAUSES = new Map<unknown, string>([
  ["ENOENT", "there is no such file"],
  ["ENOTDIR", "there is no such file"],
  ["EACCES", "this user may not read it"],
  ["EPERM", "this user may not read it"],
]);

function unreadable(path: string, cause: string): CanError {
  return new CanError("CAN_DBC_UNREADABLE", `Cannot read ${path}: ${cause}`);
}

async function readText(file: string, options: ParseOptions): Promise<NamedText> {
  try {
    const stats = await stat(file);
    // Reading a pipe or a device might never end.
    if (!stats.isFile())
      throw unreadable(file, stats.isDirectory() ? "it is a folder" : "it is not a regular file");
    checkFileSize(stats.size, file);
    return { file, text: toText(await readFile(file), { ...options, file }) };
  } catch (thrown) {
    if (thrown instanceof CanError) throw thrown;
    const error: NodeJS.ErrnoException = toError(thrown);
    throw unreadable(file, CAUSES.get(error.code) ?? error.message);
  }
}

export async function readTexts(paths: readonly unknown[], options: ParseOptions): Promise<NamedText[]> {
  if (paths.length === 0) throw new CanError("CAN_INVALID_SETTING", "No database file is given");
  const texts: NamedText[] = [];
  for (const path of paths) {
    if (typeof path !== "string")
      throw new CanError("CAN_INVALID_SETTING", `A path must be text, not ${show(path)}`);
    texts.push(await readText(path, options));
  }
  return texts;
}

/** Reads DBC and JSON files, and merges them in order. */
export async function loadDbc(
  paths: string | readonly string[],
  options: ParseOptions = {},
): Promise<Database> {
  return buildDatabase(await readTexts([paths].flat(), options), options);
}
