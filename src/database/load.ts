import { readFile } from "node:fs/promises";
import { CanError, selfExplaining, show } from "../base/errors";
import { readError, regularFileSize } from "../base/files";
import { buildDatabase, type NamedText } from "./build";
import type { Database, ParseOptions } from "./database";
import { checkFileSize, toText } from "./text";

async function readText(file: string, options: ParseOptions): Promise<NamedText> {
  try {
    checkFileSize(await regularFileSize(file), file);
    return { file, text: toText(await readFile(file), { ...options, file }) };
  } catch (thrown) {
    throw readError("CAN_DBC_UNREADABLE", file, thrown);
  }
}

export async function readTexts(paths: readonly unknown[], options: ParseOptions): Promise<NamedText[]> {
  if (paths.length === 0)
    throw selfExplaining(new CanError("CAN_INVALID_SETTING", "No database file is given"));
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
