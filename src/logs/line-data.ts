import { FD_LENGTHS, MAX_CLASSIC_LENGTH, MAX_STANDARD_ID } from "../frame/frame";

const BYTE_PATTERNS = new Map([
  [16, /^[0-9a-f]{2}$/i],
  [10, /^\d{1,3}$/],
]);

/** The tokens from `from` on, for as long as they are bytes, and up to `most` of them. */
export function bytesFrom(tokens: readonly string[], from: number, radix = 16, most = Infinity): Buffer {
  const pattern: RegExp | undefined = BYTE_PATTERNS.get(radix);
  const values: number[] = [];
  for (let at = from; values.length < most && pattern?.test(tokens[at] ?? ""); at++) {
    const value = parseInt(tokens[at] ?? "", radix);
    if (value > 0xff) break;
    values.push(value);
  }
  return Buffer.from(values);
}

/**
 * The data of a line that states a length and then holds these bytes. Tools write either the length or its code,
 * and some put FD frames on a classic line. Undefined if the two do not agree: data is never cut, or made up.
 */
export function dataOfLine(stated: number, held: Buffer): Buffer | undefined {
  const length = held.length;
  const byCode = FD_LENGTHS[stated];
  if (length === stated || length === byCode) return FD_LENGTHS.includes(length) ? held : undefined;
  // In a classic frame, the codes 9 to 15 mean 8 bytes.
  if (stated > MAX_CLASSIC_LENGTH)
    return byCode !== undefined && length === MAX_CLASSIC_LENGTH ? held : undefined;
  const isPadded = length > stated && held.subarray(stated).every((byte) => byte === 0);
  return isPadded ? held.subarray(0, stated) : undefined;
}

/** Reads an id in a log that may leave out its zeros, or the mark of an extended id. */
export function readLogId(text: string, radix = 16): { id: number; ext: boolean } | undefined {
  const [, hexDigits, digits, mark] = /^(?:0x([0-9a-f]{1,8})|([0-9a-f]{1,10}))(x?)$/i.exec(text) ?? [];
  if (hexDigits === undefined && (digits === undefined || (radix === 10 && /\D/.test(digits))))
    return undefined;
  const id = hexDigits === undefined ? parseInt(digits ?? "", radix) : parseInt(hexDigits, 16);
  return { id, ext: mark !== "" || id > MAX_STANDARD_ID };
}
