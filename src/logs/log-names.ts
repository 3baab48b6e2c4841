/** What the name of a log says. The editor runs this code too. */

const LOG_ENDINGS = new Set(["log", "asc", "blf", "trc", "mf4", "mdf", "csv", "pcap", "pcapng", "gz"]);

/** Without its point, in small letters. */
export function endingOf(path: string): string {
  return /\.(\w+)$/.exec(path)?.[1]?.toLowerCase() ?? "";
}

export function hasLogEnding(path: string): boolean {
  return LOG_ENDINGS.has(endingOf(path));
}

/** Such as `logs/` and `~`. */
export function namesFolder(path: string): boolean {
  return /[\\/]$|^~$/.test(path);
}

/** The name of a recording for which only a folder is given. */
export function nameInFolder(format: string): string {
  return format === "asc" ? "can.asc" : "can.log";
}
