import { workerData } from "node:worker_threads";

/**
 * A thread that ends the engine when its master is gone, even while a vendor's library holds the main thread.
 * Windows needs none: there, Node.js has the system end its children with it.
 */

const CHECK_MS = 100;
/** Time for an engine that still runs to close its device. */
const CLOSE_MS = 1000;

const check = setInterval(() => {
  if (process.ppid === workerData) return;
  clearInterval(check);
  setTimeout(() => process.kill(process.pid, "SIGKILL"), CLOSE_MS);
}, CHECK_MS);
