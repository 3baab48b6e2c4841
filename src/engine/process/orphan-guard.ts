import { once } from "node:events";
import { join } from "node:path";
import { Worker } from "node:worker_threads";

export interface GuardOptions {
  /** As the parent itself gave it: by now, `process.ppid` may be another's. */
  parentId: number;
  /** How long a process that is not stuck may take to end in good order. */
  closeMs: number;
}

/**
 * Has this process killed when its parent is gone, even while a vendor's library or an endless loop holds the main
 * thread. Resolves once the guard runs.
 */
export async function startOrphanGuard(options: GuardOptions): Promise<void> {
  // The engine's bundle lies in this folder too, so the path holds for both.
  const guard = new Worker(join(__dirname, "orphan-guard-thread.js"), { workerData: options });
  guard.on("message", () => guard.postMessage("still running"));
  await once(guard, "message");
  guard.unref();
}
