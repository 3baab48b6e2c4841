import { mkdir, realpath, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { CanError, type ErrorCode, show, toError } from "./errors";

const MISSING = { cause: "there is no such file", summary: "No such file" };
const FORBIDDEN = { cause: "this user may not read it", summary: "No permission to read the file" };
const HELD = { cause: "another program holds it open", summary: "The file is in use" };
const CAUSES = new Map<unknown, typeof MISSING>([
  ["ENOENT", MISSING],
  ["ENOTDIR", MISSING],
  ["EACCES", FORBIDDEN],
  ["EPERM", FORBIDDEN],
  ["EBUSY", HELD],
]);

export function startsAtHome(path: string): boolean {
  return /^~(?:[\\/]|$)/.test(path);
}

/** With a leading `~` replaced by the home folder, as a shell does it. */
export function expandHome(path: string): string {
  return startsAtHome(path) ? join(homedir(), path.slice(1)) : path;
}

export function systemCode(thrown: unknown): string | undefined {
  return (toError(thrown) as NodeJS.ErrnoException).code;
}

/** The package's own errors stay as they are. */
export function readError(code: ErrorCode, path: string, thrown: unknown): CanError {
  if (thrown instanceof CanError) return thrown;
  const known = CAUSES.get(systemCode(thrown));
  return unreadable(code, path, known?.cause ?? toError(thrown).message, known?.summary);
}

/** Whether `readError` made it for a file that Windows keeps for another program. That ends with no change to the file. */
export function isHeldFileError(error: unknown): boolean {
  return error instanceof CanError && error.details?.cause === HELD.cause;
}

export function unreadable(code: ErrorCode, path: string, cause: string, summary?: string): CanError {
  return new CanError(code, `Cannot read ${path}: ${cause}`, { cause, summary });
}

/** Throws for anything but a file: reading a pipe or a device might never end. */
export async function regularFileSize(path: string): Promise<number> {
  const stats = await stat(path);
  if (!stats.isFile()) throw new Error(stats.isDirectory() ? "it is a folder" : "it is not a regular file");
  return stats.size;
}

async function makeOneFolder(path: string): Promise<void> {
  try {
    await mkdir(path);
  } catch (thrown) {
    // Some systems refuse for another cause than EEXIST, as Windows does for the root of a drive.
    const isThere = await stat(path).then(Boolean, () => false);
    if (!isThere) throw thrown;
  }
}

/** With those above it. Node's recursive `mkdir` never returns where the system keeps saying ENOENT, as in /proc. */
export async function makeFolder(path: string): Promise<void> {
  try {
    await makeOneFolder(path);
  } catch (thrown) {
    if (systemCode(thrown) !== "ENOENT" || dirname(path) === path) throw thrown;
    await makeFolder(dirname(path));
    await makeOneFolder(path);
  }
}

/** With links followed, as far as the path exists. */
async function truePath(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch {
    return dirname(path) === path ? path : join(await truePath(dirname(path)), basename(path));
  }
}

const LONGEST_NAME = 1024;

/** The file that an untrusted name stands for inside a folder. Throws if it leads out, even through a link. */
export async function fileInside(folder: string, name: unknown): Promise<string> {
  if (typeof name !== "string" || name.length > LONGEST_NAME || name.includes("\0")) {
    throw new CanError("CAN_PATH_REFUSED", `${show(name)} is not a file name`);
  }
  const [root, path] = await Promise.all([truePath(resolve(folder)), truePath(resolve(folder, name))]);
  const way = relative(root, path);
  if (way !== "" && !isAbsolute(way) && way.split(sep)[0] !== "..") return path;
  throw new CanError("CAN_PATH_REFUSED", `${show(name)} is not a file inside ${folder}`);
}
