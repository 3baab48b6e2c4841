import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";

export interface LogPlace {
  folder: string;
  /** Which of the folder's files count, by their whole path. */
  takes(path: string): boolean;
}

export interface FoundLog {
  path: string;
  bytes: number;
  /** Milliseconds since 1970. */
  modified: number;
}

/** The newest comes first. Hidden files are left out, and so is what is missing or cannot be read. */
export async function findLogs(places: readonly LogPlace[]): Promise<FoundLog[]> {
  const paths = new Set<string>();
  for (const place of places) {
    const names = await readdir(place.folder).catch(() => []);
    for (const name of names) {
      const path = join(place.folder, name);
      if (!name.startsWith(".") && place.takes(path)) paths.add(path);
    }
  }
  const found: FoundLog[] = [];
  // One at a time, so that a recording's writes do not queue behind thousands of these.
  for (const path of paths) {
    const stats = await stat(path).catch(() => undefined);
    if (stats?.isFile()) found.push({ path, bytes: stats.size, modified: stats.mtimeMs });
  }
  return found.sort((one, other) => other.modified - one.modified);
}
