import { CanError } from "../base/errors";
import { errorFrame } from "../frame/error-frame";
import type { CanFrame } from "../frame/frame";

/** `echo` marks a frame that the recording device sent. */
export interface LogFrame extends CanFrame {
  /** As the log names it: "can0", or a number from "1". */
  channel: string;
}

export type Warn = (text: string) => void;

/** Reads one file from its start. Frames come in batches of bounded size. */
export interface LogParser {
  push(chunk: Buffer): Iterable<LogFrame[]>;
  end(): Iterable<LogFrame[]>;
  /** Reports what it has counted so far. */
  summarise(): void;
}

/** Frames; "skipped" for lines that are known to hold none; undefined for lines that are not understood. */
export type LineResult = LogFrame | "skipped" | undefined;

export interface LineReader {
  /** May throw the error of an invalid frame, which counts as not understood. */
  read(line: string): LineResult;
  /** Whether a frame on a last line without a line end may have lost data. `recent` are the frames before it. */
  mayBeCut?(line: string, frame: LogFrame, recent: readonly LogFrame[]): boolean;
  /** Whether the file stopped before its closing line. */
  isUnfinished?(): boolean;
}

export interface TextFormat {
  /** Makes a reader if the start of a file is in this format. */
  open(head: string): LineReader | undefined;
}

/** Writes one file, which is begun with its first frame. */
export interface LogWriter {
  header: string;
  line(frame: CanFrame, time: number, channel: string): string;
  footer: string;
}

export function onChannel(frame: CanFrame, channel: string, timestamp: number | undefined): LogFrame {
  if (timestamp !== undefined) frame.timestamp = timestamp;
  (frame as LogFrame).channel = channel;
  return frame as LogFrame;
}

const BUS_ERROR = 0x80;

/** For logs that say little more of an error than that there was one. */
export function busErrorFrame(): CanFrame {
  return errorFrame(BUS_ERROR, Buffer.alloc(8));
}

/** A number written with a point or a comma. */
export function decimal(text: string): number {
  return Number(text.replace(",", "."));
}

export function invalidLog(cause: string): CanError {
  return new CanError("CAN_LOG_INVALID", cause);
}

/** `count` bytes from a list of tokens, or undefined if it lacks some or one is no byte. */
export function bytesOf(
  tokens: readonly string[],
  from: number,
  count: number,
  radix = 16,
): Buffer | undefined {
  const pattern = radix === 16 ? /^[0-9a-f]{2}$/i : /^\d{1,3}$/;
  const values = tokens
    .slice(from, from + count)
    .map((token) => (pattern.test(token) ? parseInt(token, radix) : NaN));
  return values.length === count && values.every((value) => value <= 0xff) ? Buffer.from(values) : undefined;
}
