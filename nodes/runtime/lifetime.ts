import type { Node } from "node-red";
import { toError } from "../../src/base/errors";

const cleanUps = new WeakMap<Node, (() => unknown)[]>();

/** `cleanUp` runs when the node closes, which waits for it, and before the node is set up afresh. */
export function onClose(node: Node, cleanUp: () => unknown): void {
  cleanUps.set(node, [...(cleanUps.get(node) ?? []), cleanUp]);
}

/** Runs `action` now and then until the node closes. */
export function every(node: Node, intervalMs: number, action: () => void): void {
  const timer = setInterval(action, intervalMs);
  onClose(node, () => clearInterval(timer));
}

/** Begins all of the node's clean-ups at once, in their order. */
export async function cleanUp(node: Node): Promise<void> {
  const actions = cleanUps.get(node) ?? [];
  cleanUps.delete(node);
  const run = async (action: () => unknown): Promise<void> => {
    try {
      await action();
    } catch (thrown) {
      node.error(toError(thrown));
    }
  };
  await Promise.all(actions.map(run));
}
