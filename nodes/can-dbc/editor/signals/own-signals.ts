import { isWholeNumber } from "../../../../src/base/numbers";
import { getOwn } from "../../../../src/base/records";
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
  const last = signals.findLast(({ bitLength }) => bitLength > 8) ?? signals.at(-1);
  return last ? (last.endian ?? "big") : "little";
}

export function freeName(stem: string, taken: readonly { name: string }[]): string {
  let count = 1;
  while (taken.some(({ name }) => name === `${stem}${count}`)) count++;
  return `${stem}${count}`;
}

/** After all bytes that are used. Where the message ends there, a gap between them is better. */
function freeByte({ signals, size }: MessageDescription, length: number): number {
  const used = new Set(
    signals
      .filter(isPlaced)
      .flatMap(bitsOf)
      .map((bit) => bit >> 3),
  );
  const end = Math.max(-1, ...used) + 1;
  if (end + length <= size) return end;
  for (let byte = 0, free = 0; byte < Math.min(size, end); byte++) {
    free = used.has(byte) ? 0 : free + 1;
    if (free === length) return byte + 1 - length;
  }
  return end;
}

/** Like the signal before it, in bytes that are free. */
export function nextLayout(message: MessageDescription, endian: Endian): Layout {
  const last = message.signals.at(-1);
  const like = last && isPlaced(last) && last.bitLength % 8 === 0 ? last : undefined;
  const bitLength = like?.bitLength ?? 8;
  const layout = layoutOf({ byte: freeByte(message, bitLength / 8), bit: 0, bitLength }, endian);
  return { ...layout, format: like ? (like.format ?? "signed") : "unsigned" };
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
