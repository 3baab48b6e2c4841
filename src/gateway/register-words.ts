import { INTEGER_LIMITS } from "./register-fit";
import { type RegisterRow, wordsOf } from "./register-table";

/** 1.005 × 100 is a little less than 100.5. */
function tidy(value: number): number {
  return Number(value.toPrecision(14));
}

function inOrder({ wordOrder }: RegisterRow, words: readonly number[]): number[] {
  return wordOrder === "low-first" ? words.toReversed() : [...words];
}

/** Undefined if the value does not fit. A half is rounded away from zero. */
export function toWords(row: RegisterRow, value: number): number[] | undefined {
  const bytes = Buffer.alloc(4);
  const scaled = tidy(value * row.scale);
  if (row.type === "float32") {
    if (!Number.isFinite(Math.fround(scaled))) return undefined;
    bytes.writeFloatBE(scaled);
  } else {
    const [min, max] = INTEGER_LIMITS[row.type];
    const whole = Math.sign(scaled) * Math.round(Math.abs(scaled));
    if (!(whole >= min && whole <= max)) return undefined;
    bytes.writeUInt32BE(whole >>> 0);
  }
  return inOrder(row, [bytes.readUInt16BE(), bytes.readUInt16BE(2)].slice(-wordsOf(row.type)));
}

/** The shortest number that has this float's bits: 0.1 and not 0.10000000149. */
function shortest(float: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(float.toPrecision(digits));
    if (Math.fround(candidate) === float) return candidate;
  }
  return float;
}

export function fromWords(row: RegisterRow, words: readonly number[]): number {
  const bytes = Buffer.from(inOrder(row, words).flatMap((word) => [word >> 8, word & 0xff]));
  if (row.type === "float32") return tidy(shortest(bytes.readFloatBE()) / row.scale);
  const isSigned = row.type.startsWith("int");
  return tidy((isSigned ? bytes.readIntBE(0, bytes.length) : bytes.readUIntBE(0, bytes.length)) / row.scale);
}
