import { parentPort, workerData } from "node:worker_threads";
import type { GuardOptions } from "./orphan-guard";
import { watchParent } from "./parent-watch";

/** The thread that kills an orphan: soon if its main thread is stuck, and else once its time to close is up. */

const CHECK_MS = 100;
/** Counted and not timed, so that a process which the system held up as a whole is not taken for stuck. */
const MOST_UNANSWERED = 10;

const { parentId, closeMs } = workerData as GuardOptions;
const hasParentEnded = watchParent(parentId);
let unanswered = 0;
let deadline: NodeJS.Timeout | undefined;

function kill(): void {
  process.kill(process.pid, "SIGKILL");
}

function check(): void {
  if (!hasParentEnded()) return;
  deadline ??= setTimeout(kill, closeMs);
  if (unanswered === MOST_UNANSWERED) kill();
  unanswered++;
  parentPort?.postMessage("are you running?");
}

parentPort?.on("message", () => (unanswered = 0));
setInterval(check, CHECK_MS);
parentPort?.postMessage("on guard");
