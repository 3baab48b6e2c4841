import { isAscii, isUtf8 } from "node:buffer";
import { isUint8Array } from "node:util/types";
import iconv from "iconv-lite";
import { CanError, show } from "../base/errors";
import { MAX_FILE_BYTES, type ParseOptions } from "./database";
import { encodingOf } from "../base/encoding";
import type { Source } from "./source";

export function checkFileSize(size: number, file: string | undefined): void {
  if (size <= MAX_FILE_BYTES) return;
  throw new CanError(
    "CAN_LIMIT_EXCEEDED",
    `${file ?? "The text"} has ${size} bytes, past the limit of 64 MB`,
  );
}

/** The input as text with LF line ends and no byte-order mark. */
export function toText(input: unknown, { encoding, file }: ParseOptions): string {
  if (typeof input !== "string" && !isUint8Array(input)) {
    throw new CanError("CAN_DBC_INVALID", `Expected a database as text or bytes, not ${show(input)}`);
  }
  if (encoding && !iconv.encodingExists(encoding)) {
    throw new CanError(
      "CAN_INVALID_SETTING",
      `Unknown encoding ${show(encoding)}; try a name such as "gbk" or "shift_jis"`,
    );
  }
  checkFileSize(input.length, file);
  const text = typeof input === "string" ? withoutMark(input) : decode(input, encoding);
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

function decode(input: Uint8Array, chosen: string | undefined): string {
  const bytes = Buffer.from(input.buffer, input.byteOffset, input.length);
  const encoding = encodingOf(bytes, chosen, isUtf8);
  // Spares the usual file the loading of iconv's codecs.
  if (encoding === "utf-8") return withoutMark(bytes.toString(isAscii(bytes) ? "latin1" : "utf8"));
  // Not TextDecoder: Node 20 reads Windows-1252 as Latin-1.
  return iconv.decode(bytes, encoding);
}

function withoutMark(text: string): string {
  return text.startsWith("\uFEFF") ? text.slice(1) : text;
}

// Read as Windows-1252, other alphabets give runs of accented letters and signs, and UTF-8 gives pairs like "Â°".
const MISREAD_TEXT = /[\u00a1-\u00ff]{4}|[\u00c2\u00c3][\u00a0-\u00bf]/;

export function warnOfWrongEncoding(source: Source): void {
  const offset = source.text.search(MISREAD_TEXT);
  if (offset < 0) return;
  source.warn(
    offset,
    "this text looks garbled; set the encoding, such as gbk, shift_jis, windows-1251 or utf-8",
  );
}
