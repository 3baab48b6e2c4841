import { CanError, toError } from "../base/errors";
import { systemCode } from "../base/files";

const CAUSES = new Map<unknown, string>([
  ["EACCES", "this user may not write there"],
  ["EPERM", "this user may not write there"],
  ["EBUSY", "another program holds it open"],
  ["EROFS", "the file system is read-only"],
  ["ENOTDIR", "a part of its path is not a folder"],
  ["ENAMETOOLONG", "its name or path is too long"],
]);

// Windows has one code for all of these.
if (process.platform === "win32")
  CAUSES.set(
    "ENOENT",
    "its drive is missing, a part of its path is not a folder, or a name is too long or not allowed",
  );

/** The package's own errors stay as they are. */
export function writeError(path: string, thrown: unknown): CanError {
  if (thrown instanceof CanError) return thrown;
  const code = systemCode(thrown);
  if (code === "ENOSPC" || code === "EDQUOT")
    return new CanError("CAN_DISK_FULL", `Cannot write ${path}: the disk is full`);
  // The system's text ends with the path of its call, which can be that of a trial.
  const cause = CAUSES.get(code) ?? toError(thrown).message.replace(/, \w+ '.*/s, "");
  return new CanError("CAN_LOG_UNWRITABLE", `Cannot write ${path.replaceAll("\0", "\\0")}: ${cause}`);
}

/** What someone else did to a file while it was being recorded. */
export type Mishap = "deleted" | "replaced" | "moved" | "truncated" | "changed" | "cut off";

const MISHAPS: Record<Mishap, { event: string; fate: string }> = {
  deleted: { event: "was deleted", fate: "Lost with it" },
  replaced: { event: "was replaced by another file", fate: "Lost with it" },
  moved: { event: "was moved or renamed", fate: "Moved with it" },
  truncated: { event: "was truncated by another program", fate: "Lost wholly or in part" },
  changed: { event: "was changed by another program", fate: "Perhaps damaged" },
  "cut off": { event: "became unreachable", fate: "Perhaps lost with it" },
};

export class LostFileError extends CanError {
  constructor(filename: string, mishap: Mishap, frames: number) {
    const { event, fate } = MISHAPS[mishap];
    const count = frames === 1 ? "1 frame" : `${frames} frames`;
    const text = `${filename} ${event} during the recording. ${fate}: ${count}. Further frames go to a new file`;
    super("CAN_LOG_UNWRITABLE", text, { summary: `Recording ${mishap}` });
  }
}
