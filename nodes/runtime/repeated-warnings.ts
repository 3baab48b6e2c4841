import type { Node } from "node-red";
import type { Clock } from "../../src/base/clock";
import { ReportOnce, withRepeats } from "../../src/base/report-once";
import { onClose } from "./lifetime";

const SUMMARY_MS = 60_000;
const LIMIT = { kinds: 20, others: "Further warnings of other kinds" };

/** Logs a warning the first time, and after that once a minute with how often it came again. */
export function repeatedWarnings(node: Node, clock?: Clock): (text: string) => void {
  const warnings = new ReportOnce<string>({
    kindOf: (text) => text,
    onFirst: (text) => node.warn(text),
    onRepeats: ({ last, count }) => node.warn(withRepeats(last, count)),
    quietMs: SUMMARY_MS,
    limit: LIMIT,
    clock,
  });
  onClose(node, () => warnings.flush());
  return (text) => warnings.add(text);
}
