import type { NodeStatus } from "node-red";
import { showSome } from "../../src/base/errors";
import { shortCount } from "../../src/base/numbers";
import type { NodeContext } from "../runtime/define-node";
import { every } from "../runtime/lifetime";
import { errorStatus, goodStatus, idleStatus, LONGEST_TEXT, warningStatus } from "../runtime/status";
import type { KeptSender } from "./kept-sender";

const LOOK_MS = 1000;
const WARNING_MS = 5000;
/** A status has room for one name. After this long, the log names the rest. */
const LONG_WAIT_MS = 5000;
const MOST_NAMED = 20;

function waitingStatus([first = "", ...others]: readonly string[]): NodeStatus {
  const text = `needs ${first.slice(first.indexOf("/") + 1)}`;
  const counted = `${text} +${others.length}`;
  return warningStatus(others.length > 0 && counted.length <= LONGEST_TEXT ? counted : text);
}

function waitingText(paths: readonly string[]): string {
  return `Waiting for values. A message is not sent until each of its signals has one, from the flow or from the message's Details. None has come for ${showSome(paths, MOST_NAMED)}`;
}

/** Shows what is being sent and, for a while, that cycles were left out. Returns the function that updates it. */
export function followSender({ node, status }: NodeContext, kept: KeptSender): () => void {
  const { sender } = kept;
  let seen = 0;
  let warnUntil = 0;
  /** Undefined while it waits for nothing, and Infinity once the wait has been logged. */
  let logWaitAt: number | undefined;
  const show = (): void => {
    const { sending, waitingFor } = sender;
    const { skipped } = kept;
    const now = performance.now();
    if (skipped > seen) warnUntil = now + WARNING_MS;
    seen = skipped;
    logWaitAt = waitingFor.length > 0 ? (logWaitAt ?? now + LONG_WAIT_MS) : undefined;
    let shown = goodStatus(`sending ${sending}`);
    const problem = sender.problems[0] ?? sender.timeoutError;
    if (problem) shown = errorStatus(problem);
    else if (waitingFor.length > 0) shown = waitingStatus(waitingFor);
    else if (sending === 0) shown = idleStatus("stopped");
    else if (now < warnUntil) shown = warningStatus(`${shortCount(skipped)} skipped so far`);
    // Status nodes pass on the whole object.
    const cyclic = { sending, skipped, ...(waitingFor.length > 0 && { waitingFor }) };
    status.set("activity", Object.assign(shown, { cyclic }));
  };
  every(node, LOOK_MS, () => {
    if (kept.skipped > 0) show();
    if (logWaitAt === undefined || performance.now() < logWaitAt) return;
    logWaitAt = Infinity;
    node.warn(waitingText(sender.waitingFor));
  });
  return show;
}
