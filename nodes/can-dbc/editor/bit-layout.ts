import type {
  MessageDescription,
  RawRange,
  SignalDescription,
} from "../../../src/signals/description/description";
import { maskOf, type Piece, piecesOf, signalField } from "../../../src/signals/plan/field";
import { inRanges } from "../../../src/signals/description/multiplex";

/** Which signal lies where, for given values of the selectors. It knows nothing of the page. */

export interface Block extends Piece {
  signal: SignalDescription;
  inId: boolean;
  hasTopBit: boolean;
  hasLowBit: boolean;
  /** Another signal uses some of its bits. */
  overlaps: boolean;
}

const MOST_CHOICES = 1000;

/** For each selector, the runs of values that select the same signals. */
export function selectorChoices({ signals }: MessageDescription): Map<string, RawRange[]> {
  const rangesOf = new Map<string, RawRange[]>();
  for (const [name, ranges] of signals.flatMap(({ multiplex }) => Object.entries(multiplex ?? {}))) {
    rangesOf.set(name, [...(rangesOf.get(name) ?? []), ...ranges]);
  }
  const runsOf = (ranges: RawRange[]): RawRange[] => {
    const starts = [...new Set(ranges.flatMap(([a, b]) => [Math.min(a, b), Math.max(a, b) + 1]))].sort(
      (a, b) => a - b,
    );
    const runs = starts.slice(0, -1).map((from, index): RawRange => [from, (starts[index + 1] ?? from) - 1]);
    return runs.slice(0, MOST_CHOICES).filter(([from]) => inRanges(ranges, from));
  };
  return new Map([...rangesOf].map(([name, ranges]) => [name, runsOf(ranges)]));
}

export function blocksOf(signals: readonly SignalDescription[]): Block[] {
  const once = new Map<number, number>();
  const twice = new Map<number, number>();
  const keyOf = (inId: boolean, { byte }: Piece): number => (inId ? ~byte : byte);
  const placed = signals.flatMap((signal) => {
    const field = signalField(signal);
    return piecesOf(field).map((piece) => {
      const key = keyOf(field.inId, piece);
      twice.set(key, (twice.get(key) ?? 0) | ((once.get(key) ?? 0) & maskOf(piece)));
      once.set(key, (once.get(key) ?? 0) | maskOf(piece));
      return {
        ...piece,
        signal,
        inId: field.inId,
        hasLowBit: piece.position === 0,
        hasTopBit: piece.position + piece.width === signal.bitLength,
      };
    });
  });
  return placed.map((block) => ({
    ...block,
    overlaps: ((twice.get(keyOf(block.inId, block)) ?? 0) & maskOf(block)) !== 0,
  }));
}
