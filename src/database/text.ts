import { isAscii, isUtf8 } from "node:buffer";
import { isUint8Array } from "node:util/types";
import iconv from "iconv-lite";
import { CanError, show } from "../base/errors";
import { MAX_FILE_BYTES, type ParseOptions } from "./database";
import { encodingOf } from "../base/encoding";
import { fromWindows1252 } from "./likely-encoding";
import { reserveMemory } from "./memory";

export function checkFileSize(size: number, file: string | undefined): void {
  if (size <= MAX_FILE_BYTES) return;
  throw new CanError(
    "CAN_LIMIT_EXCEEDED",
    `${file ?? "The text"} has ${size} bytes, past the limit of 64 MB`,
  );
}

export function checkEncoding(encoding: string | undefined): void {
  if (!encoding || iconv.encodingExists(encoding)) return;
  const text = `Unknown encoding ${show(encoding)}; try a name such as "gbk" or "shift_jis"`;
  throw new CanError("CAN_INVALID_SETTING", text, { field: ["encoding"], isSelfExplaining: true });
}

/** The input as text with LF line ends and no byte-order mark. */
export function toText(input: unknown, { encoding, file }: ParseOptions): string {
  if (typeof input !== "string" && !isUint8Array(input)) {
    throw new CanError("CAN_DBC_INVALID", `Expected a database as text or bytes, not ${show(input)}`);
  }
  checkEncoding(encoding);
  checkFileSize(input.length, file);
  const text = typeof input === "string" ? withoutMark(input) : decode(input, encoding, file);
  return text.includes("\r") ? withLineFeeds(text) : text;
}

const PIECE = 262_144;

/** In pieces, since one replacement takes memory for each line. Bytes and long texts made from them lie outside the heap. */
function withLineFeeds(text: string): string {
  if (text.length <= PIECE) return text.replace(/\r\n?/g, "\n");
  const encoding = /[\u0100-\uffff]/.test(text) ? "utf16le" : "latin1";
  const pieces: Buffer[] = [];
  for (let at = 0, end; at < text.length; at = end) {
    end = at + PIECE + Number(text[at + PIECE] === "\n");
    pieces.push(Buffer.from(text.slice(at, end).replace(/\r\n?/g, "\n"), encoding));
  }
  return Buffer.concat(pieces).toString(encoding);
}

function decode(input: Uint8Array, chosen: string | undefined, file = "The text"): string {
  const bytes = Buffer.from(input.buffer, input.byteOffset, input.length);
  const encoding = encodingOf(bytes, chosen, isUtf8);
  // These spare the usual files the loading of iconv's codecs.
  if (encoding === "utf-8" && isAscii(bytes)) return bytes.toString("latin1");
  if (encoding === "windows-1252" || (encoding !== "utf-8" && !iconv.encodingExists(encoding)))
    return fromWindows1252(bytes);
  reserveMemory(bytes.length * 2, file);
  return encoding === "utf-8" ? withoutMark(bytes.toString()) : iconv.decode(bytes, encoding);
}

function withoutMark(text: string): string {
  return text.startsWith("\uFEFF") ? text.slice(1) : text;
}
