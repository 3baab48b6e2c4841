import { show } from "../../base/errors";
import { unusable } from "./unusable";

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Decimal, or hex or binary with its prefix. Undefined if there is no text, and throws if it is no number. */
export function numberIn(text: string | undefined, what: string): number | undefined {
  const trimmed = text?.trim();
  if (!trimmed) return undefined;
  const [, sign, prefixed] = /^([+-]?)(0x[0-9a-f]+|0b[01]+)$/i.exec(trimmed) ?? [];
  if (prefixed) return Number(prefixed) * (sign === "-" ? -1 : 1);
  if (trimmed.length < 400 && NUMBER.test(trimmed)) return Number(trimmed);
  const hint = /^[+-]?\d+,\d+/.test(trimmed) ? "; it needs a decimal point, not a comma" : "";
  throw unusable(`its ${what} ${show(trimmed)} is not a number${hint}`);
}

export function requiredNumberIn(text: string | undefined, what: string): number {
  const number = numberIn(text, what);
  if (number === undefined) throw unusable(`it has no ${what}`);
  return number;
}

/** A minimum or maximum. Tools round the largest double up, so that it reads as infinite: no bound. */
export function boundIn(text: string | undefined, what: string): number | undefined {
  const bound = /^[+-]?inf/i.test(text?.trim() ?? "") ? undefined : numberIn(text, what);
  return Number.isFinite(bound) ? bound : undefined;
}

/** A raw value, as a bigint where a number would not be exact. */
export function rawIn(text: string | undefined, what: string): number | bigint {
  const number = requiredNumberIn(text, what);
  const isLong =
    !Number.isSafeInteger(number) && /^(?:-?\d{1,20}|0x[0-9a-f]{1,16})$/i.test(text?.trim() ?? "");
  return isLong ? BigInt(text ?? "") : number;
}

/** KCD and SYM count the bits of a big-endian signal from the top of the first byte, and DBC from its bottom. */
export function startBitOf(position: number, isBigEndian: boolean): number {
  return isBigEndian && Number.isInteger(position)
    ? position - (position % 8) + 7 - (position % 8)
    : position;
}
