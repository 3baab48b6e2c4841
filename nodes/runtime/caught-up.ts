import type { Node } from "node-red";
import { CanError } from "../../src/base/errors";
import type { Bus } from "../../src/engine/bus";
import { onClose } from "./lifetime";

const MOST_WAITING = 10_000;

/**
 * Returns a function that runs an action once the frames that have come so far have been delivered. After a stall,
 * values would else seem stale only because their frames still wait. When the node closes, the actions run at once.
 */
export function whenCaughtUp(node: Node, bus: Bus | undefined): (action: () => void) => void {
  const waiting = new Map<() => void, () => void>();
  onClose(node, () => {
    for (const [run, cancel] of waiting) {
      cancel();
      run();
    }
  });
  return (action) => {
    if (!bus) return action();
    if (waiting.size >= MOST_WAITING)
      throw new CanError("CAN_QUEUE_FULL", `${MOST_WAITING} requests already wait for the bus's frames`);
    const run = (): void => {
      waiting.delete(run);
      action();
    };
    waiting.set(run, bus.clock.after(0, run));
  };
}
