import { isWholeNumber } from "../../../../src/base/numbers";
import { getOwn } from "../../../../src/base/records";
import { MAX_CLASSIC_LENGTH, MAX_FD_LENGTH, paddedFdLength } from "../../../../src/frame/frame";
import type {
  Endian,
  MessageDescription,
  SignalDescription,
} from "../../../../src/signals/description/description";
import { intersectRanges, normaliseRanges } from "../../../../src/signals/description/multiplex";
import { bitsOf, type Layout, layoutOf } from "../../../editor/bit-span";

/** Changes to the descriptions that the user makes. It knows nothing of the page. */

const MOST_BITS = 65_535 * 8;

/** False while a field of its place is half typed. */
export function isPlaced({ startBit, bitLength }: SignalDescription): boolean {
  return isWholeNumber(startBit, 0, MOST_BITS) && isWholeNumber(bitLength, 1, 2048 * 8);
}

export function usualEndian({ signals }: MessageDescription): Endian {
  const last = signals.findLast(({ bitLength }) => bitLength > 8);
  return last ? (last.endian ?? "big") : "little";
}

export function freeName(stem: string, taken: readonly { name: string }[]): string {
  let count = 1;
  while (taken.some(({ name }) => name === `${stem}${count}`)) count++;
  return `${stem}${count}`;
}

/** Like the signal before it, in the first byte after all that are used. */
export function nextLayout(message: MessageDescription): Layout {
  const used = message.signals.filter(isPlaced).flatMap(bitsOf);
  const byte = used.reduce((end, bit) => Math.max(end, (bit >> 3) + 1), 0);
  const last = message.signals.at(-1);
  const like = last && isPlaced(last) && last.bitLength % 8 === 0 ? last : undefined;
  const layout = layoutOf({ byte, bit: 0, bitLength: like?.bitLength ?? 8 }, usualEndian(message));
  return { ...layout, format: like ? (like.format ?? "signed") : "unsigned" };
}

/** A classic message does not turn into an FD one by itself. */
export function growToHold(message: MessageDescription, signal: SignalDescription): void {
  const needed = isPlaced(signal) ? (bitsOf(signal).reduce((a, b) => Math.max(a, b)) >> 3) + 1 : 0;
  const most = message.size > MAX_CLASSIC_LENGTH ? MAX_FD_LENGTH : MAX_CLASSIC_LENGTH;
  if (needed > message.size && needed <= most) message.size = paddedFdLength(needed);
}

export function renameSelector({ signals }: MessageDescription, from: string, to: string): void {
  for (const signal of signals.filter(({ multiplex }) => getOwn(multiplex, from)))
    signal.multiplex = Object.fromEntries(
      Object.entries(signal.multiplex ?? {}).map(([name, ranges]) => [name === from ? to : name, ranges]),
    );
}

function areApart(a: SignalDescription, b: SignalDescription): boolean {
  return Object.entries(a.multiplex ?? {}).some(([selector, ranges]) => {
    const others = getOwn(b.multiplex, selector);
    if (!Array.isArray(ranges) || !Array.isArray(others)) return false;
    return intersectRanges(normaliseRanges(ranges), normaliseRanges(others)).length === 0;
  });
}

/** The signals that use some of its bits in the same frames. */
export function overlapping(signal: SignalDescription, { signals }: MessageDescription): SignalDescription[] {
  const bits = new Set(isPlaced(signal) ? bitsOf(signal) : []);
  const rivals = signals.filter(
    (other) => other !== signal && other.source === signal.source && isPlaced(other),
  );
  return rivals.filter((other) => !areApart(signal, other) && bitsOf(other).some((bit) => bits.has(bit)));
}
