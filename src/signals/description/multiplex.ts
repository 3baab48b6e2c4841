import { CanError, show } from "../../base/errors";
import { addTo, getOwn } from "../../base/records";
import { MAX_MULTIPLEX_DEPTH, type RawRange, type SignalDescription } from "./description";

/**
 * How many selectors stand above each signal. A signal that depends on a missing selector,
 * or on a cycle, can never be present and is not in the result.
 */
export function multiplexDepths(
  messageName: string,
  signals: readonly SignalDescription[],
): Map<string, number> {
  const depths = new Map<string, number>();
  const dependents = new Map<string, { name: string; unresolved: number }[]>();
  for (const { name, multiplex } of signals) {
    const selectors = multiplex ? Object.keys(multiplex) : [];
    if (selectors.length === 0) depths.set(name, 0);
    const waiting = { name, unresolved: selectors.length };
    for (const selector of selectors) addTo(dependents, selector, waiting);
  }
  // A Map's iterator reaches entries added on the way, so this goes level by level.
  for (const [selector, depth] of depths) {
    if (depth > MAX_MULTIPLEX_DEPTH) {
      throw new CanError(
        "CAN_LIMIT_EXCEEDED",
        `Message ${show(messageName)}, signal ${show(selector)}: multiplex depth is past the limit of ${MAX_MULTIPLEX_DEPTH}`,
      );
    }
    for (const waiting of dependents.get(selector) ?? []) {
      if (--waiting.unresolved === 0) depths.set(waiting.name, depth + 1);
    }
  }
  return depths;
}

export function canSelect({ format = "signed", bitLength }: SignalDescription): boolean {
  return (format === "signed" || format === "unsigned") && bitLength <= 64;
}

export function inRanges(ranges: readonly RawRange[], raw: unknown): boolean {
  if (typeof raw !== "number" && typeof raw !== "bigint") return false;
  return ranges.some(([a, b]) => (raw >= a && raw <= b) || (raw >= b && raw <= a));
}

/** Sorted and without overlap, with reversed bounds swapped. */
export function normaliseRanges(ranges: readonly RawRange[]): RawRange[] {
  const sorted = ranges
    .map(([a, b]): RawRange => [Math.min(a, b), Math.max(a, b)])
    .sort((a, b) => a[0] - b[0]);
  const merged: RawRange[] = [];
  for (const range of sorted) {
    const last = merged.at(-1);
    if (last && range[0] <= last[1] + 1) last[1] = Math.max(last[1], range[1]);
    else merged.push(range);
  }
  return merged;
}

/** Both lists must be normalised. */
export function intersectRanges(first: readonly RawRange[], second: readonly RawRange[]): RawRange[] {
  const shared: RawRange[] = [];
  for (let i = 0, j = 0, a = first[0], b = second[0]; a && b; a = first[i], b = second[j]) {
    const range: RawRange = [Math.max(a[0], b[0]), Math.min(a[1], b[1])];
    if (range[0] <= range[1]) shared.push(range);
    if (a[1] < b[1]) i++;
    else j++;
  }
  return shared;
}

export function formatRanges(ranges: readonly RawRange[]): string {
  return ranges.map(([from, to]) => (from === to ? `${from}` : `${from} to ${to}`)).join(", ");
}

/** Whether one selector keeps these signals apart, so that no frame has two of them. */
export function areExclusive(signals: readonly SignalDescription[]): boolean {
  return Object.keys(signals[0]?.multiplex ?? {}).some((selector) => {
    const lists = signals.map(({ multiplex }) => normaliseRanges(getOwn(multiplex, selector) ?? []));
    const ranges = lists.flat().sort((a, b) => a[0] - b[0]);
    return (
      lists.every(({ length }) => length > 0) &&
      ranges.every(([from], index) => from > (ranges[index - 1]?.[1] ?? -Infinity))
    );
  });
}
