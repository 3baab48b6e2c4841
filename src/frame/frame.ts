import { CanError } from "../base/errors";

export interface FrameError {
  classes: string[];
  state?: string;
  type?: string;
  txErrors?: number;
  rxErrors?: number;
}

/** A plain object, so that Node-RED can clone it and MQTT can carry it. */
export interface CanFrame {
  /** No flag bits; 0 in an error frame. */
  id: number;
  ext: boolean;
  /** A remote request holds zeros of the requested length. */
  data: Buffer;
  rtr: boolean;
  fd: boolean;
  brs: boolean;
  esi: boolean;
  /** Our own transmission, looped back. */
  echo: boolean;
  /** Milliseconds since 1970, microseconds in the fraction. */
  timestamp?: number;
  error?: FrameError;
  /** CANpie's fields, present when they are not 0. `nanoseconds` is the part of the time below a microsecond. */
  user?: number;
  marker?: number;
  nanoseconds?: number;
}

export const MAX_STANDARD_ID = 0x7ff;
export const MAX_EXTENDED_ID = 0x1fffffff;
export const MAX_CLASSIC_LENGTH = 8;
export const MAX_FD_LENGTH = 64;

/** Data lengths by length code (DLC). */
export const FD_LENGTHS: readonly number[] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64];

/** The shortest FD length that holds `length` bytes; past 64 there is none, and it stays as it is. */
export function paddedFdLength(length: number): number {
  return FD_LENGTHS.find((legal) => legal >= length) ?? length;
}

// Not a literal: once a backlog of frames had outlived a collection, V8 would make all later ones in the old
// generation. A constructor also leaves room in the object for a timestamp.
function PlainFrame(
  this: CanFrame,
  id: number,
  ext: boolean,
  data: Buffer,
  fd: boolean,
  brs: boolean,
  esi: boolean,
): void {
  this.id = id;
  this.ext = ext;
  this.data = data;
  this.rtr = false;
  this.fd = fd;
  this.brs = brs;
  this.esi = esi;
  this.echo = false;
}
PlainFrame.prototype = Object.prototype;
const Frame = PlainFrame as unknown as new (...fields: Parameters<typeof PlainFrame>) => CanFrame;

/** Every frame starts here, so that all have one shape. */
export function dataFrame(
  id: number,
  ext: boolean,
  data: Buffer,
  fd = false,
  brs = false,
  esi = false,
): CanFrame {
  return new Frame(id, ext, data, fd, brs, esi);
}

/** For formats that have a flag for remote requests, and leftovers in their data. */
export function markRemote(frame: CanFrame, rtr: boolean): CanFrame {
  frame.rtr = rtr;
  if (rtr) frame.data.fill(0);
  return frame;
}

export function remoteFrame(id: number, ext: boolean, length: number): CanFrame {
  return markRemote(dataFrame(id, ext, Buffer.alloc(length)), true);
}

/** For a few bytes, a loop beats Buffer's own copying. */
export function copyBytes(source: Uint8Array, start = 0, length = source.length): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  for (let index = 0; index < length; index++) bytes[index] = source[start + index] ?? 0;
  return bytes;
}

/** Copies the fields of `CanFrame`, and no others. */
export function copyFrame(frame: CanFrame): CanFrame {
  const copy = dataFrame(frame.id, frame.ext, copyBytes(frame.data), frame.fd, frame.brs, frame.esi);
  copy.rtr = frame.rtr;
  copy.echo = frame.echo;
  if (frame.timestamp !== undefined) copy.timestamp = frame.timestamp;
  if (frame.error) copy.error = { ...frame.error, classes: [...frame.error.classes] };
  if (frame.user !== undefined) copy.user = frame.user;
  if (frame.marker !== undefined) copy.marker = frame.marker;
  if (frame.nanoseconds !== undefined) copy.nanoseconds = frame.nanoseconds;
  return copy;
}

export function invalidFrame(cause: string): CanError {
  return new CanError("CAN_INVALID_FRAME", `Invalid frame: ${cause}`);
}

export function hex(value: number, digits = 1): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

// Every received frame needs one for its topic.
const standardIdTexts = new Array<string | undefined>(MAX_STANDARD_ID + 1).fill(undefined);

/** The id as candump prints it: 3 digits if standard, 8 if extended. */
export function formatId(id: number, ext: boolean): string {
  if (!ext && id <= MAX_STANDARD_ID) return (standardIdTexts[id] ??= hex(id, 3));
  return hex(id, ext ? 8 : 3);
}

/** Reads "123", "0x123" or "18FEF100". Eight digits mean extended, as they do to candump. */
export function parseHexId(text: string): { id: number; ext: boolean } | undefined {
  const digits = /^(?:0x)?([0-9a-f]{1,8})$/i.exec(text.trim())?.[1];
  if (digits === undefined) return undefined;
  const id = parseInt(digits, 16);
  return { id, ext: digits.length === 8 || id > MAX_STANDARD_ID };
}
