import type { Node } from "node-red";
import { onClose } from "./lifetime";

const SUMMARY_MS = 60_000;
const MOST_KINDS = 20;

/** Logs a warning the first time, and after that once a minute with how often it came again. */
export function repeatedWarnings(node: Node): (text: string) => void {
  const repeats = new Map<string, number>();
  let timer: NodeJS.Timeout | undefined;
  const summarise = (): void => {
    for (const [text, count] of repeats) {
      if (count === 0) repeats.delete(text);
      else node.warn(`${text} (${count} more ${count === 1 ? "time" : "times"})`);
      if (count > 0) repeats.set(text, 0);
    }
    timer = repeats.size > 0 ? timer?.refresh() : undefined;
  };
  onClose(node, () => {
    summarise();
    clearTimeout(timer);
  });
  return (given) => {
    const text = repeats.size < MOST_KINDS || repeats.has(given) ? given : "Further warnings of other kinds";
    const count = repeats.get(text);
    if (count === undefined) node.warn(text);
    repeats.set(text, (count ?? -1) + 1);
    timer ??= setTimeout(summarise, SUMMARY_MS).unref();
  };
}
