import { readFileSync } from "node:fs";
import { systemCode } from "../../base/files";

/** An answer of the system is used for this long, since a burst of commands would ask for each. */
const FRESH_MS = 1;

/** Linux keeps a process that has ended until its own parent has collected it. */
function isUncollected(id: number): boolean {
  try {
    return /\) Z [^)]*$/.test(readFileSync(`/proc/${id}/stat`, "latin1"));
  } catch {
    return false;
  }
}

function isRunning(id: number): boolean {
  try {
    process.kill(id, 0);
  } catch (thrown) {
    if (systemCode(thrown) === "ESRCH") return false;
  }
  return process.platform !== "linux" || !isUncollected(id);
}

/** Gives a function that says whether the process which started this one has ended. */
export function watchParent(parentId: number): () => boolean {
  // On Windows, `ppid` is slow and outlasts the parent. Behind a wrapper, it is the wrapper's.
  if (process.platform !== "win32" && process.ppid === parentId) return () => process.ppid !== parentId;
  let hasEnded = false;
  let askedAt = -Infinity;
  return () => {
    if (hasEnded || performance.now() - askedAt < FRESH_MS) return hasEnded;
    hasEnded = !isRunning(parentId);
    askedAt = performance.now();
    return hasEnded;
  };
}
