import type { CanFrame } from "../../frame/frame";

/** Enough for the pages of most multiplexed messages. */
const MOST_KNOWN = 16;
/** A frame's id and length stand before its payload. */
const HEAD = 2;

/** Four bytes, the lowest first. Those past the end are 0. */
function wordAt(bytes: Uint8Array, start: number): number {
  let word = 0;
  for (let at = Math.min(start + 4, bytes.length) - 1; at >= start; at--)
    word = (word << 8) | (bytes[at] ?? 0);
  return word;
}

/** Frames that are known to hold no change, by the bits under a mask. */
export class KnownFrames {
  /**
   * In one array, since fetching from memory costs more than comparing: the mask, the frame that was last asked
   * about, and then the known ones.
   */
  private readonly words: number[];
  private readonly size: number;
  private readonly stride: number;
  private count = 0;

  constructor(mask: Uint8Array) {
    this.size = mask.length;
    this.stride = HEAD + Math.ceil(mask.length / 4);
    this.words = Array.from({ length: this.stride * 3 }, (_, at) =>
      at < HEAD ? 0 : wordAt(mask, (at - HEAD) * 4),
    );
  }

  isKnown({ id, data }: CanFrame): boolean {
    const { words, stride } = this;
    words[stride] = id;
    words[stride + 1] = Math.min(data.length, this.size);
    for (let at = HEAD; at < stride; at++)
      words[stride + at] = wordAt(data, (at - HEAD) * 4) & (words[at] ?? 0);
    for (let index = 0; index < this.count; index++) {
      const start = (index + 2) * stride;
      let at = stride - 1;
      while (at >= 0 && words[start + at] === words[stride + at]) at--;
      if (at < 0) return true;
    }
    return false;
  }

  /** Whether the last frame and the first known one are both whole, have one id, and differ. */
  protected differsOnlyInBits(): boolean {
    const { words, stride, size } = this;
    const first = 2 * stride;
    return (
      this.count > 0 &&
      words[stride] === words[first] &&
      words[stride + 1] === size &&
      words[first + 1] === size
    );
  }

  /** Adds the frame that was last asked about. After a change, a frame that held none before may hold one. */
  protected addLast(hadChanges: boolean): void {
    const { words, stride } = this;
    // The first stays, as it may be the only record of what was sent.
    if (hadChanges || this.count === MOST_KNOWN) this.count = hadChanges ? 0 : 1;
    const start = (this.count++ + 2) * stride;
    for (let at = 0; at < stride; at++) words[start + at] = words[stride + at] ?? 0;
  }

  protected firstPayload(): Uint8Array {
    const start = 2 * this.stride + HEAD;
    return Uint8Array.from(
      { length: this.size },
      (_, at) => (this.words[start + (at >> 2)] ?? 0) >> ((at & 3) * 8),
    );
  }
}
