import { CanError } from "../../base/errors";

export type Meaning = Record<string, unknown>;

export function malformed(cause: string): CanError {
  return new CanError("CAN_CORRUPT_DATA", `The answer is malformed: ${cause}`);
}

/** Reads an answer from after its service byte. It throws rather than read past the end. */
export class AnswerReader {
  private at = 1;

  constructor(private readonly answer: Buffer) {}

  get left(): number {
    return this.answer.length - this.at;
  }

  /** A copy of the next bytes, or of all that are left. */
  bytes(count = this.left): Buffer {
    if (count > this.left)
      throw malformed(`it ends after ${this.answer.length} bytes, and ${this.at + count} are needed`);
    return Buffer.from(this.answer.subarray(this.at, (this.at += count)));
  }

  number(size = 1): number {
    return this.bytes(size).readUIntBE(0, size);
  }

  /** Calls `read` until nothing is left. */
  all<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    while (this.left > 0) items.push(read());
    return items;
  }
}

/** Without the zeros that fill its field. */
export function textOf(bytes: Buffer): string {
  const isUsed = (byte: number): boolean => byte !== 0;
  return bytes.toString("latin1", Math.max(0, bytes.findIndex(isUsed)), bytes.findLastIndex(isUsed) + 1);
}
