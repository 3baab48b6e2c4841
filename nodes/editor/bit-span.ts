import type { Endian, SignalDescription } from "../../src/signals/description/description";
import { piecesOf, signalField } from "../../src/signals/plan/field";

/** Where a signal lies, as a maker's table says it. It means the same bytes in either byte order. */
export interface Span {
  /** The first of its bytes. */
  byte: number;
  /** How many bits lie below it in the byte that holds its lowest. */
  bit: number;
  bitLength: number;
}

export type Layout = Pick<SignalDescription, "startBit" | "bitLength" | "endian" | "format">;

export function spanOf(layout: Layout): Span {
  return {
    byte: layout.startBit >> 3,
    bit: signalField({ name: "", ...layout }).lowShift,
    bitLength: layout.bitLength,
  };
}

export function layoutOf({ byte, bit, bitLength }: Span, endian: Endian): Layout {
  return { startBit: byte * 8 + (endian === "little" ? bit : (bit + bitLength - 1) % 8), bitLength, endian };
}

/** As numbered in the grid. */
export function bitsOf(layout: Layout): number[] {
  const pieces = piecesOf(signalField({ name: "", ...layout }));
  return pieces.flatMap(({ byte, shift, width }) =>
    Array.from({ length: width }, (_, index) => byte * 8 + shift + index),
  );
}

/** What a drag from one bit to another means. Whole bytes can be swept from left to right in either order. */
export function spanBetween(from: number, to: number, endian: Endian): Span {
  const first = Math.min(from ^ 7, to ^ 7);
  const last = Math.max(from ^ 7, to ^ 7);
  if (endian === "big" || (first % 8 === 0 && last % 8 === 7))
    return { byte: first >> 3, bit: 7 - (last % 8), bitLength: last - first + 1 };
  const lowest = Math.min(from, to);
  return { byte: lowest >> 3, bit: lowest % 8, bitLength: Math.abs(from - to) + 1 };
}
