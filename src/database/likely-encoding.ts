import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import type { Source } from "./source";

/** What Windows-1252 has at 0x80 to 0x9F. Its five gaps stay as they are, so that no byte is lost. */
const UPPER_CONTROLS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const HIGH = `[\\x80-\\xff${UPPER_CONTROLS}]`;
/** Bytes above ASCII, each with the character after it, which can be the second byte of a pair. */
const RUN = new RegExp(`(?:${HIGH}[@-~]?){1,200}`, "g");
const MOST_RUNS = 500;
/** Other alphabets give runs of accented letters and signs, and UTF-8 gives pairs like "Â°". */
const MISREAD = /[\xa1-\xff]{4}|[\xc2\xc3][\xa0-\xbf]/;

/** Not TextDecoder, which in Node 20 reads it as Latin-1. */
export function fromWindows1252(bytes: Buffer): string {
  const text = bytes.toString("latin1");
  if (!/[\x80-\x9f]/.test(text)) return text;
  const wide = Buffer.alloc(bytes.length * 2);
  for (const [index, byte] of bytes.entries())
    wide.writeUInt16LE(byte >> 5 === 4 ? UPPER_CONTROLS.charCodeAt(byte - 0x80) : byte, index * 2);
  return wide.toString("utf16le");
}

interface Run {
  offset: number;
  text: string;
  bytes: Buffer;
  /** It stands alone between quotes, as a label does. */
  isQuoted: boolean;
}

function runsIn(whole: string): Run[] {
  const runs: Run[] = [];
  for (const { 0: text, index: offset } of whole.matchAll(RUN)) {
    const codes = Array.from(text, (each) =>
      UPPER_CONTROLS.includes(each) ? 0x80 + UPPER_CONTROLS.indexOf(each) : each.charCodeAt(0),
    );
    const isQuoted = whole[offset - 1] === '"' && whole[offset + text.length] === '"';
    if (runs.push({ offset, text, bytes: Buffer.from(codes), isQuoted }) === MOST_RUNS) break;
  }
  return runs;
}

/** Kana, and the commoner kanji, begin with bytes that are quotation marks and the like in a western text. */
function looksJapanese({ bytes, isQuoted }: Run): boolean {
  if (!bytes.some((byte) => byte > 0x80 && byte < 0xa0) || isUtf8(bytes)) return false;
  const text = iconv.decode(bytes, "shift_jis");
  if (/[\ufffd\ue000-\uf8ff]/.test(text)) return false;
  return /[\u3041-\u30ff]|[\u4e00-\u9fff]{2}/.test(text) || (isQuoted && /^[\u4e00-\u9fff]$/.test(text));
}

function looksMisread({ text, bytes, isQuoted }: Run): boolean {
  const isWideUtf8 = /[\xe0-\xef]/.test(text) && isUtf8(bytes);
  return MISREAD.test(text) || isWideUtf8 || (isQuoted && /^[\xb1-\xb4\xb6-\xf7][\xa1-\xfe]$/.test(text));
}

function likelyEncoding(runs: readonly Run[]): string {
  if (runs.every(({ bytes }) => isUtf8(bytes))) return "utf-8";
  const high = runs.flatMap(({ bytes }) => [...bytes].filter((byte) => byte >= 0x80));
  const shareOf = (bytes: number[], from: number, to: number): number =>
    bytes.filter((byte) => byte >= from && byte <= to).length / bytes.length;
  if (high.every((byte) => byte >= 0xc0 || byte === 0xa8 || byte === 0xb8) && shareOf(high, 0xe0, 0xff) > 0.6)
    return "windows-1251";
  const leads = high.filter((_, index) => index % 2 === 0);
  if (shareOf(leads, 0xa4, 0xa5) > 0.3) return "euc-jp";
  return leads.length >= 8 && shareOf(leads, 0xb0, 0xc8) === 1 ? "euc-kr" : "gbk";
}

/** For a text that was read as Windows-1252, but is in another alphabet. */
export function warnOfWrongEncoding(source: Source): void {
  const isAscii = Buffer.byteLength(source.text) === source.text.length;
  if (isAscii) return;
  const runs = runsIn(source.text);
  const japanese = runs.filter(looksJapanese);
  const misread = runs.filter(looksMisread);
  // Some runs of another encoding look like Shift-JIS by chance, but then most of them are not valid in it.
  const invalid =
    japanese.length > 0
      ? runs.filter(({ bytes }) => iconv.decode(bytes, "shift_jis").includes("\ufffd"))
      : [];
  const isJapanese = japanese.length > invalid.length;
  const [first] = isJapanese ? japanese : misread;
  if (!first) return;
  const likely = isJapanese ? "shift_jis" : likelyEncoding(misread);
  source.warn(first.offset, `this text looks garbled; set the encoding, which is likely ${likely}`);
}
