import type { Node } from "node-red";
import { ReportOnce } from "../../src/base/report-once";

/**
 * A deploy closes Catch nodes too, and Node-RED still counts an error as caught by one that is closed.
 * So what a closing node loses goes to the log, as one line for each cause.
 */

const LIMIT = { kinds: 10, others: "They had further causes" };

function causesFor(node: Node): ReportOnce<string> {
  return new ReportOnce<string>({
    kindOf: (cause) => cause,
    onRepeats({ first: cause, count }) {
      const what = count === 1 ? "1 message was" : `${count} messages were`;
      node.warn(`${what} cut off by a deploy or a stop of the flows. ${cause}`);
    },
    limit: LIMIT,
  });
}

/** Counts lost messages by their node and cause, until they are logged. */
export class CutOffs {
  private readonly byNode = new Map<Node, ReportOnce<string>>();

  get isEmpty(): boolean {
    return this.byNode.size === 0;
  }

  add(node: Node, cause: string, count = 1): void {
    const causes = this.byNode.get(node) ?? causesFor(node);
    this.byNode.set(node, causes);
    causes.add(cause, count);
  }

  log(): void {
    for (const causes of this.byNode.values()) causes.flush();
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
