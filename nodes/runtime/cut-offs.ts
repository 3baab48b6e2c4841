import type { Node } from "node-red";

/**
 * A deploy closes Catch nodes too, and Node-RED still counts an error as caught by one that is closed.
 * So what a closing node loses goes to the log, as one line for each cause.
 */

const MOST_CAUSES = 10;

/** Counts lost messages by their node and cause, until they are logged. */
export class CutOffs {
  private readonly byNode = new Map<Node, Map<string, number>>();

  get isEmpty(): boolean {
    return this.byNode.size === 0;
  }

  add(node: Node, cause: string, count = 1): void {
    const counts = this.byNode.get(node) ?? new Map<string, number>();
    const key = counts.size < MOST_CAUSES || counts.has(cause) ? cause : "They had further causes";
    counts.set(key, (counts.get(key) ?? 0) + count);
    this.byNode.set(node, counts);
  }

  log(): void {
    for (const [node, counts] of this.byNode) {
      for (const [cause, count] of counts) {
        const what = count === 1 ? "1 message was" : `${count} messages were`;
        node.warn(`${what} cut off by a deploy or a stop of the flows. ${cause}`);
      }
    }
    this.byNode.clear();
  }
}

const unreported = new CutOffs();

/** It is logged in the next turn, together with the others of this one. */
export function reportCutOff(node: Node, cause: string, count = 1): void {
  if (unreported.isEmpty) setImmediate(flushCutOffs);
  unreported.add(node, cause, count);
}

/** For before the process may end. */
export function flushCutOffs(): void {
  unreported.log();
}
