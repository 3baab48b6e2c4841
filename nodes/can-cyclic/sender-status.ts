import type { CycleRunner } from "../../src/rig/cycler";
import type { CyclicSender } from "../../src/rig/cyclic-sender";
import type { NodeContext } from "../runtime/define-node";
import { every } from "../runtime/lifetime";
import { errorStatus, goodStatus, idleStatus, shortCount, warningStatus } from "../runtime/status";

const LOOK_MS = 1000;
const WARNING_MS = 5000;

/** Shows what is being sent and, for a while, that cycles were left out. Returns the function that updates it. */
export function followSender(
  { node, status }: NodeContext,
  sender: CyclicSender,
  runner: CycleRunner,
): () => void {
  let seen = 0;
  let warnUntil = 0;
  const show = (): void => {
    const [{ sending }, { skipped }] = [sender, runner];
    if (skipped > seen) [seen, warnUntil] = [skipped, performance.now() + WARNING_MS];
    let shown = goodStatus(`sending ${sending}`);
    const problem = sender.problems[0] ?? sender.timeoutError;
    if (problem) shown = errorStatus(problem);
    else if (sending === 0) shown = idleStatus("stopped");
    else if (performance.now() < warnUntil) shown = warningStatus(`${shortCount(skipped)} skipped so far`);
    // Status nodes pass on the whole object.
    status.set("activity", Object.assign(shown, { cyclic: { sending, skipped } }));
  };
  every(node, LOOK_MS, () => (runner.skipped > 0 ? show() : undefined));
  return show;
}
