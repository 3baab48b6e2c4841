import { lstat, mkdtemp, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, format, join, parse, relative } from "node:path";
import { makeFolder, systemCode } from "../base/files";

/** The names of a recording's files, and whether they can be written. */

/** `drive.log`, then `drive-001.log` and so on. */
export function numbered(path: string, number: number): string {
  const { dir, name, ext } = parse(path);
  return number === 0 ? path : format({ dir, name: `${name}-${String(number).padStart(3, "0")}`, ext });
}

/** Whether the file is one of those that `numbered` gives for this path. Both are in one folder. */
export function isNumberedAfter(path: string, file: string): boolean {
  const number = Number(/-(\d{3,})$/.exec(parse(file).name)?.[1] ?? 0);
  return file === path || file === numbered(path, number);
}

/** A folder would pass for an earlier recording, and the frames would land beside it. */
export async function requireFilePath(path: string): Promise<void> {
  if (path.includes("\0")) throw new Error("its path holds a NUL character");
  // Windows would take what follows it for a hidden stream, and leave a file that looks empty.
  if (process.platform === "win32" && basename(path).includes(":"))
    throw new Error("Windows allows no colon in a file's name");
  const found = await stat(path).catch(() => undefined);
  if (found?.isDirectory()) throw new Error("it is a folder");
}

async function exists(path: string): Promise<boolean> {
  try {
    await lstat(path);
    return true;
  } catch (thrown) {
    if (systemCode(thrown) === "ENOENT") return false;
    throw thrown;
  }
}

async function nearestExisting(folder: string): Promise<string> {
  const isFound = dirname(folder) === folder || (await exists(folder));
  return isFound ? folder : nearestExisting(dirname(folder));
}

/**
 * Throws what writing the next file would throw. Only the file system knows what it takes, so the file is really
 * written, with its missing folders. That happens inside a hidden folder, so that it uses up no name.
 */
export async function tryWriting(path: string, firstNumber: number): Promise<void> {
  await requireFilePath(path);
  let number = firstNumber;
  while (await exists(numbered(path, number))) number++;
  const base = await nearestExisting(dirname(path));
  const trialFolder = await mkdtemp(join(base, ".can-record-"));
  try {
    const trialFile = join(trialFolder, relative(base, numbered(path, number)));
    await makeFolder(dirname(trialFile));
    await writeFile(trialFile, "\n");
  } finally {
    // A place that lets nothing be deleted can still be recorded to.
    await rm(trialFolder, { recursive: true, force: true }).catch(() => undefined);
  }
}
