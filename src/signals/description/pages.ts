import type { MessageDescription, SignalDescription } from "./description";
import { inRanges } from "./multiplex";

/** A page is a choice of raw values for a message's selectors, by name. */

export function selectorsOf({ signals }: MessageDescription): Set<string> {
  return new Set(signals.flatMap(({ multiplex }) => Object.keys(multiplex ?? {})));
}

export function activeSignals(
  { signals }: MessageDescription,
  selected: ReadonlyMap<string, number>,
): SignalDescription[] {
  const byName = new Map(signals.map((signal) => [signal.name, signal]));
  const known = new Map<SignalDescription, boolean>();
  const isActive = (signal: SignalDescription | undefined): boolean => {
    if (!signal) return false;
    const conditions = Object.entries(signal.multiplex ?? {});
    const active =
      known.get(signal) ??
      conditions.every(
        ([name, ranges]) => inRanges(ranges, selected.get(name)) && isActive(byName.get(name)),
      );
    known.set(signal, active);
    return active;
  };
  return signals.filter(isActive);
}

/** Sets the selectors so that the signal is present. */
export function selectFor(
  message: MessageDescription,
  signal: SignalDescription,
  selected: Map<string, number>,
): void {
  const pending = new Set([signal]);
  for (const { multiplex = {} } of pending) {
    for (const [name, ranges] of Object.entries(multiplex)) {
      if (!inRanges(ranges, selected.get(name))) selected.set(name, Math.min(...(ranges[0] ?? [0])));
      const selector = message.signals.find((each) => each.name === name);
      if (selector) pending.add(selector);
    }
  }
}

/** Pages that between them hold every signal, in the order of their selectors' values. */
export function pagesOf(message: MessageDescription): Map<string, number>[] {
  const covered = new Set(activeSignals(message, new Map()));
  const pages: Map<string, number>[] = [];
  // The deepest first: their pages hold the selectors above them too.
  const selectors = selectorsOf(message);
  const leavesFirst = message.signals.toSorted(
    (a, b) => Number(selectors.has(a.name)) - Number(selectors.has(b.name)),
  );
  for (const signal of leavesFirst) {
    if (covered.has(signal)) continue;
    const page = new Map<string, number>();
    selectFor(message, signal, page);
    for (const active of activeSignals(message, page)) covered.add(active);
    pages.push(page);
  }
  const order = (a: Map<string, number>, b: Map<string, number>): number =>
    [...selectors].map((name) => (a.get(name) ?? 0) - (b.get(name) ?? 0)).find(Boolean) ?? 0;
  return pages.sort(order);
}
