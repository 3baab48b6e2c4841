import { CanError } from "../base/errors";
import type { TimeZone } from "../base/time-zone";
import { errorFrame, KNOWN_CLASS_BITS } from "../frame/error-frame";
import type { CanFrame } from "../frame/frame";
import { checkHeader, checkLength } from "../frame/validity";

/** `echo` marks a frame that the recording device sent. */
export interface LogFrame extends CanFrame {
  /** As the log names it: "can0", or a number. */
  channel: string;
}

export type Warn = (text: string) => void;

export interface ReadContext {
  warn: Warn;
  /** The user's choice for times whose zone the file does not state. Without one, each format has its habit. */
  zone: TimeZone | undefined;
  onProgress?: ((fraction: number) => void) | undefined;
}

/** A line or record that gives no frame, for a known cause. The cause follows "3 lines are". */
export class LeftOut {
  constructor(readonly cause: string) {}
}

/** Reads one file from its start. Frames come in batches of bounded size. */
export interface LogParser {
  push(chunk: Buffer): Iterable<LogFrame[]>;
  end(): Iterable<LogFrame[]>;
  /** Reports what it has counted so far. */
  summarise(): void;
}

/** Frames; "skipped" for lines that are known to hold none; undefined for lines that are not understood. */
export type LineResult = LogFrame | LeftOut | "skipped" | undefined;

export interface LineReader {
  /** May throw the error of an invalid frame, which counts as not understood. */
  read(line: string): LineResult;
  /** Whether a frame on a last line without a line end may have lost data. `recent` are the frames before it. */
  mayBeCut?(line: string, frame: LogFrame, recent: readonly LogFrame[]): boolean;
  /** Whether the file stopped before its closing line. */
  isUnfinished?(): boolean;
}

export interface TextFormat {
  name: string;
  /** Makes a reader if the start of a file is in this format. */
  open(head: string, context: ReadContext): LineReader | undefined;
}

export interface BinaryFormat {
  name: string;
  open(head: Buffer, context: ReadContext): LogParser | undefined;
}

/** A format whose parts point at each other, so that it cannot be read as a stream. */
export interface LinkedFormat {
  name: string;
  recognises(head: Buffer): boolean;
  read(path: string, context: ReadContext): AsyncIterable<LogFrame[]>;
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

/** For logs that hold a Linux error frame where their bus was SocketCAN, and anything else where it was not. */
export function errorFrameOf(id: number, data: Buffer): CanFrame {
  const isOfLinux = id !== 0 && (id & KNOWN_CLASS_BITS) === id && data.length === 8;
  return isOfLinux ? errorFrame(id, data) : busErrorFrame();
}

export function isValid(frame: CanFrame): boolean {
  try {
    checkHeader(frame);
    checkLength(frame);
    return true;
  } catch {
    return false;
  }
}

/** A number written with a point or a comma. */
export function decimal(text: string): number {
  return Number(text.replace(",", "."));
}

export function invalidLog(cause: string): CanError {
  return new CanError("CAN_LOG_INVALID", cause);
}
