import type { Node } from "node-red";

/**
 * A deploy closes Catch nodes too, and Node-RED still counts an error as caught by one that is closed.
 * So what a closing node loses goes to the log, as one line for each cause.
 */

const MOST_CAUSES = 10;

const unreported = new Map<Node, Map<string, number>>();

export function reportCutOff(node: Node, cause: string, count = 1): void {
  if (unreported.size === 0) setImmediate(flushCutOffs);
  const counts = unreported.get(node) ?? new Map<string, number>();
  const key = counts.size < MOST_CAUSES || counts.has(cause) ? cause : "They had further causes";
  counts.set(key, (counts.get(key) ?? 0) + count);
  unreported.set(node, counts);
}

/** For before the process may end. */
export function flushCutOffs(): void {
  for (const [node, counts] of unreported) {
    for (const [cause, count] of counts) {
      const what = count === 1 ? "1 message was" : `${count} messages were`;
      node.warn(`${what} cut off by a deploy or a stop of the flows. ${cause}`);
    }
  }
  unreported.clear();
}
