import type { LogPath } from "./log-path";

/** Where the running `can-record` nodes write, so that `can-replay` can offer their files. */
export const recordingPaths = new Set<LogPath>();
