import { CanError, show } from "../base/errors";
import { isWholeNumber } from "../base/numbers";
import { FD_LENGTHS, MAX_CLASSIC_LENGTH, MAX_FD_LENGTH, paddedFdLength } from "./frame";

function check(value: unknown, what: string, max: number): void {
  if (!isWholeNumber(value, 0, max))
    throw new CanError(
      "CAN_INVALID_VALUE",
      `${what} must be a whole number from 0 to ${max}, not ${show(value)}`,
    );
}

/** In a classic frame, the codes 9 to 15 all mean 8 bytes. */
export function dlcToLength(dlc: number, fd = true): number {
  check(dlc, "A length code", 15);
  return fd ? (FD_LENGTHS[dlc] ?? 0) : Math.min(dlc, MAX_CLASSIC_LENGTH);
}

/** The code of the shortest frame that holds this many bytes. */
export function lengthToDlc(length: number): number {
  check(length, "A length", MAX_FD_LENGTH);
  return FD_LENGTHS.indexOf(paddedFdLength(length));
}

export interface WordLayout {
  bits: 16 | 32;
  endian: "big" | "little";
}

/** An unsigned word at a byte offset. */
export function readWord(data: Buffer, offset: number, { bits, endian }: WordLayout): number {
  check(offset, `The offset of ${bits} bits in ${data.length} bytes`, data.length - bits / 8);
  return endian === "big" ? data.readUIntBE(offset, bits / 8) : data.readUIntLE(offset, bits / 8);
}

export function writeWord(data: Buffer, offset: number, value: number, { bits, endian }: WordLayout): void {
  check(offset, `The offset of ${bits} bits in ${data.length} bytes`, data.length - bits / 8);
  check(value, `A word of ${bits} bits`, 2 ** bits - 1);
  if (endian === "big") data.writeUIntBE(value, offset, bits / 8);
  else data.writeUIntLE(value, offset, bits / 8);
}
