import type { CanFrame } from "../frame/frame";
import { type Field, maskOf, piecesOf, wordBytes } from "../signals/plan/field";
import type { RequestedValues } from "./requested/requested-messages";
import type { PageEncoder, PageEncoders } from "./requested/page-encoders";

/** Finds the signals of a message that would go out with a value that nobody gave. */
export class MissingValues {
  private readonly inRow: Set<string>;
  /** A frame is encoded afresh whenever one of its signals is given a value. */
  private readonly byFrame = new WeakMap<CanFrame, string[]>();

  /** `filledIn` are the bits that the sender writes by itself, such as a counter. */
  constructor(
    private readonly encoders: PageEncoders,
    private readonly filledIn: readonly Field[],
  ) {
    const { defaults = {}, range } = encoders.options;
    this.inRow = new Set(encoders.whole.read(defaults, range).map(({ signal }) => signal.name));
  }

  /** `frames` has one for each page encoder, and was made of `given`. */
  in(frames: readonly CanFrame[], given: RequestedValues): string[] {
    const names = this.encoders.all.flatMap((encoder, index) => {
      const frame = frames[index];
      if (!frame) return [];
      const missing = this.byFrame.get(frame) ?? this.inFrame(encoder, frame, given);
      this.byFrame.set(frame, missing);
      return missing;
    });
    return [...new Set(names)];
  }

  /** It goes by bits, since a signal that only shows another's bits in its own way needs no value. */
  private inFrame({ codec, page }: PageEncoder, frame: CanFrame, given: RequestedValues): string[] {
    const knownInId = wordBytes(codec.plan.fixedIdBits >>> 0);
    const knownInData = Buffer.alloc(frame.data.length);
    const markKnown = (field: Field): void => {
      const known = field.inId ? knownInId : knownInData;
      for (const piece of piecesOf(field)) known[piece.byte] = (known[piece.byte] ?? 0) | maskOf(piece);
    };
    const isKnown = (field: Field): boolean => {
      const known = field.inId ? knownInId : knownInData;
      return piecesOf(field).every((piece) => (~(known[piece.byte] ?? 0) & maskOf(piece)) === 0);
    };

    const signals = codec.signalsIn(frame);
    this.filledIn.forEach(markKnown);
    if (codec.plan.payloadId) markKnown(codec.plan.payloadId);
    for (const { name, field } of signals)
      if (given.has(name) || this.inRow.has(name) || page?.selectors.has(name)) markKnown(field);
    return signals.filter(({ field }) => !isKnown(field)).map(({ name }) => name);
  }
}
