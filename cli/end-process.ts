import type { ChildProcess } from "node:child_process";
import { CLOSE_MS, type Order } from "./protocol";

/** Ends the flow's process, and gives false if it had to be killed. `answerMs` is how long it may be stuck. */
export function endProcess(child: ChildProcess, answerMs: number): Promise<boolean> {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null)
    return Promise.resolve(true);
  const kill = (): boolean => child.kill("SIGKILL");
  const closeLimit = setTimeout(kill, CLOSE_MS);
  // It answers by disconnecting, and then closes its nodes.
  const answerLimit = setTimeout(() => child.connected && kill(), answerMs);
  if (child.connected) child.send("stop" satisfies Order, () => undefined);
  return new Promise((resolve) => {
    child.on("exit", () => {
      clearTimeout(closeLimit);
      clearTimeout(answerLimit);
      resolve(!child.killed);
    });
  });
}
