import { type CanFrame, dataFrame, MAX_CLASSIC_LENGTH, MAX_EXTENDED_ID, MAX_STANDARD_ID } from "../frame";

/** Nearly all candump text is a classic data frame in one spelling. That is read here without a regular expression. */

const ZERO = 0x30;
const POINT = 0x2e;
const HEX_DIGITS = Int8Array.from({ length: 256 }, (_, code) =>
  "0123456789abcdef".indexOf(String.fromCharCode(code).toLowerCase()),
);

function digitAt(line: string, at: number): number {
  return HEX_DIGITS[line.charCodeAt(at)] ?? -1;
}

/** Negative if a character is no hex digit. Eight digits from 80000000 on are negative too, and are no id. */
function idAt(line: string, from: number, to: number): number {
  let id = 0;
  for (let at = from; at < to && id >= 0; at++) id = (id << 4) | digitAt(line, at);
  return id;
}

/** `123#DEADBEEF`, from `start` to the end of the text. Undefined for anything else, valid or not. */
export function readPlainFrame(text: string, start: number): CanFrame | undefined {
  const ext = text.charAt(start + 3) !== "#";
  const hash = start + (ext ? 8 : 3);
  const digits = text.length - hash - 1;
  if (text.charAt(hash) !== "#" || digits % 2 !== 0 || digits > 2 * MAX_CLASSIC_LENGTH) return undefined;
  const id = idAt(text, start, hash);
  if (id < 0 || id > (ext ? MAX_EXTENDED_ID : MAX_STANDARD_ID)) return undefined;
  const data = Buffer.allocUnsafe(digits >> 1);
  for (let index = 0, at = hash + 1; at < text.length; index++, at += 2) {
    const byte = (digitAt(text, at) << 4) | digitAt(text, at + 1);
    if (byte < 0) return undefined;
    data[index] = byte;
  }
  return dataFrame(id, ext, data);
}

export class PlainLines {
  /** That of the last frame. Most lines repeat it, and so share one string. */
  channel = "can0";

  /** `(1700000000.123456) can0 123#DEADBEEF`. Undefined for anything else, valid or not. */
  read(line: string): CanFrame | undefined {
    if (line.charAt(0) !== "(") return undefined;
    let close = 1;
    let point = 0;
    let micros = 0;
    for (; close < line.length; close++) {
      const code = line.charCodeAt(close);
      if (code >= ZERO && code <= ZERO + 9) micros = micros * 10 + (code - ZERO);
      else if (code === POINT && point === 0) point = close;
      else break;
    }
    const hasPlainTime = point > 1 && point <= 11 && close === point + 7 && micros <= Number.MAX_SAFE_INTEGER;
    if (!hasPlainTime || line.charAt(close) !== ")" || line.charAt(close + 1) !== " ") return undefined;
    if (!this.takeChannel(line, close + 2)) return undefined;
    const frame = readPlainFrame(line, close + 3 + this.channel.length);
    if (frame) frame.timestamp = micros / 1000;
    return frame;
  }

  private takeChannel(line: string, start: number): boolean {
    const { channel } = this;
    let same = 0;
    while (same < channel.length && line.charCodeAt(start + same) === channel.charCodeAt(same)) same++;
    if (same === channel.length && line.charAt(start + same) === " ") return true;
    const other = line.slice(start, Math.max(start, line.indexOf(" ", start)));
    if (!/^\S+$/.test(other)) return false;
    this.channel = other;
    return true;
  }
}
