import { type CanFrame, dataFrame, MAX_CLASSIC_LENGTH, MAX_EXTENDED_ID, MAX_STANDARD_ID } from "../frame";

/** Nearly all candump text is a classic data frame in one spelling. That is read here without a regular expression. */

const HEX_DIGITS = Int8Array.from({ length: 256 }, (_, code) =>
  "0123456789abcdef".indexOf(String.fromCharCode(code).toLowerCase()),
);

function digitAt(line: string, at: number): number {
  return HEX_DIGITS[line.charCodeAt(at)] ?? -1;
}

/** Negative if a character is no digit of the radix. */
function digitsAt(line: string, from: number, to: number, radix: number): number {
  let value = 0;
  for (let at = from; at < to; at++) {
    const digit = digitAt(line, at);
    if (digit < 0 || digit >= radix) return -1;
    value = value * radix + digit;
  }
  return value;
}

/** Where a run of visible ASCII characters ends. */
function wordEnd(line: string, from: number): number {
  let at = from;
  while (at < line.length && line.charCodeAt(at) > 0x20 && line.charCodeAt(at) < 0x7f) at++;
  return at;
}

/** `123#DEADBEEF`, from `start` to the end of the text. Undefined for anything else, valid or not. */
export function readPlainFrame(text: string, start: number): CanFrame | undefined {
  const ext = text.charAt(start + 3) !== "#";
  const hash = start + (ext ? 8 : 3);
  const digits = text.length - hash - 1;
  if (text.charAt(hash) !== "#" || digits % 2 !== 0 || digits > 2 * MAX_CLASSIC_LENGTH) return undefined;
  const id = digitsAt(text, start, hash, 16);
  if (id < 0 || id > (ext ? MAX_EXTENDED_ID : MAX_STANDARD_ID)) return undefined;
  const data = Buffer.allocUnsafe(digits >> 1);
  for (let index = 0, at = hash + 1; at < text.length; index++, at += 2) {
    const byte = (digitAt(text, at) << 4) | digitAt(text, at + 1);
    if (byte < 0) return undefined;
    data[index] = byte;
  }
  return dataFrame(id, ext, data);
}

/** `(1700000000.123456) can0 123#DEADBEEF`. Undefined for anything else, valid or not. */
export function readPlainLine(line: string): CanFrame | undefined {
  const close = line.indexOf(")");
  const point = close - 7;
  const hasPlainTime = point > 1 && point <= 11 && line.charAt(0) === "(" && line.charAt(point) === ".";
  if (!hasPlainTime || line.charAt(close + 1) !== " ") return undefined;
  const channelEnd = wordEnd(line, close + 2);
  if (channelEnd === close + 2 || line.charAt(channelEnd) !== " ") return undefined;
  const seconds = digitsAt(line, 1, point, 10);
  const fraction = digitsAt(line, point + 1, close, 10);
  const micros = seconds * 1e6 + fraction;
  if (seconds < 0 || fraction < 0 || micros > Number.MAX_SAFE_INTEGER) return undefined;
  const frame = readPlainFrame(line, channelEnd + 1);
  if (frame) frame.timestamp = micros / 1000;
  return frame;
}
