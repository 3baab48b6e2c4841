import { show } from "../../base/errors";
import { toBytes } from "../../base/bytes";
import { dataWithErrorDetails, ERROR_FLAG, errorClassBits, errorFrame } from "../error-frame";
import {
  type CanFrame,
  dataFrame,
  formatId,
  hex,
  invalidFrame,
  MAX_CLASSIC_LENGTH,
  remoteFrame,
} from "../frame";
import { checkHeader, checkLength } from "../validity";
import { PlainLines, readPlainFrame } from "./candump-plain";

const BRS_FLAG = 1;
const ESI_FLAG = 2;

// A log line of 64 dotted bytes is a quarter of this.
const LONGEST_LINE = 1024;
const LINE = /^(?:\((\d+\.\d+)\)\s+\S+\s+)?([^\s#]*)#(\S*)(?:\s+([RT]))?$/;
const plainLines = new PlainLines();

/** Reads `123#DEADBEEF`, `123#R3`, `123##1AABB`, or a whole line of a candump log. */
export function parseCandump(text: string): CanFrame {
  const line = text.trim();
  if (line.length > LONGEST_LINE) throw notCandump(text);
  const plain = plainLines.read(line) ?? readPlainFrame(line, 0);
  if (plain) return plain;
  const match = LINE.exec(line);
  if (!match) throw notCandump(text);
  const [, seconds, idText = "", body = "", direction] = match;
  if (!/^(?:[0-9a-f]{3}|[0-9a-f]{8})$/i.test(idText)) {
    throw invalidFrame(`id ${show(idText)} must be 3 hex digits (standard) or 8 (extended)`);
  }
  const frame = frameOf(parseInt(idText, 16), idText.length === 8, body);
  frame.echo = direction === "T";
  if (seconds !== undefined) frame.timestamp = toMilliseconds(seconds);
  checkHeader(frame);
  checkLength(frame);
  return frame;
}

function notCandump(text: string): Error {
  return invalidFrame(`${show(text)} is not candump text such as 123#DEADBEEF`);
}

// Moving the point in the text avoids the rounding of a multiplication.
function toMilliseconds(seconds: string): number {
  const milliseconds = Number(`${seconds}e3`);
  if (!Number.isFinite(milliseconds)) throw invalidFrame(`timestamp ${show(seconds)} is too large`);
  return milliseconds;
}

function frameOf(id: number, ext: boolean, body: string): CanFrame {
  if (id >>> 29 === ERROR_FLAG >>> 29) return errorFrame(id - ERROR_FLAG, dataOf(body));
  if (body.startsWith("#")) return fdFrame(id, ext, body.slice(1));
  if (/^r/i.test(body)) {
    const match = /^r(?:([0-7])|(8)(?:_[9a-f])?)?$/i.exec(body);
    if (!match) throw invalidFrame(`the length in the remote request ${show(body)} must be 0 to 8`);
    return remoteFrame(id, ext, Number(match[1] ?? match[2] ?? 0));
  }
  // A classic length code of 9 to 15 still means 8 bytes.
  const [, beforeLengthCode] = (body.includes("_") ? /^(.*)_[9a-f]$/i.exec(body) : null) ?? [];
  const data = dataOf(beforeLengthCode ?? body);
  if (beforeLengthCode !== undefined && data.length !== MAX_CLASSIC_LENGTH) {
    throw invalidFrame("a length code after _ needs 8 bytes of data");
  }
  return dataFrame(id, ext, data);
}

function fdFrame(id: number, ext: boolean, body: string): CanFrame {
  if (!/^[0-7]/.test(body)) throw invalidFrame("## must be followed by the FD flags, one digit from 0 to 7");
  const flags = Number(body[0]);
  return dataFrame(id, ext, dataOf(body.slice(1)), true, (flags & BRS_FLAG) !== 0, (flags & ESI_FLAG) !== 0);
}

function dataOf(text: string): Buffer {
  return toBytes(text, (cause) => invalidFrame(`data ${cause}`));
}

/** The frame's id as candump prints it; for an error frame, that is its flag and class bits. */
export function candumpId({ id, ext, error }: CanFrame): string {
  return error ? hex(ERROR_FLAG | errorClassBits(error), 8) : formatId(id, ext);
}

export function formatCandump(frame: CanFrame): string {
  const { data, rtr, fd, brs, esi } = frame;
  if (rtr) return `${candumpId(frame)}#R${data.length || ""}`;
  const flags = fd ? `#${(brs ? BRS_FLAG : 0) | (esi ? ESI_FLAG : 0)}` : "";
  return `${candumpId(frame)}#${flags}${dataWithErrorDetails(frame).toString("hex").toUpperCase()}`;
}

/** A line of a candump log, without its line end. */
export function formatCandumpLine(frame: CanFrame, time: number, channel: string): string {
  const direction = frame.echo && !frame.error ? " T" : "";
  return `(${(time / 1000).toFixed(6).padStart(17, "0")}) ${channel} ${formatCandump(frame)}${direction}`;
}
