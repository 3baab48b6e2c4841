import { CanError, show } from "../base/errors";
import { isWholeNumber } from "../base/numbers";
import { isRecord } from "../base/records";
import { toBytes } from "../base/bytes";
import { parseCandump } from "./forms/candump";
import { ERROR_CLASSES, errorFrame } from "./error-frame";
import {
  type CanFrame,
  dataFrame,
  FD_LENGTHS,
  type FrameError,
  invalidFrame,
  MAX_CLASSIC_LENGTH,
  MAX_EXTENDED_ID,
  MAX_STANDARD_ID,
  parseHexId,
} from "./frame";
import { type Fields, readFlag, withOwnNames } from "./foreign-fields";
import { checkHeader, checkLength } from "./validity";

/** The one place that reads loose input. Nothing is masked or cut to fit: it throws and names the field. */
export function toFrame(input: unknown): CanFrame {
  const frame = toFrameOfAnyLength(input);
  checkLength(frame);
  return frame;
}

/** One frame or an array of them. If one is invalid, it throws for all. */
export function toFrames(input: unknown): CanFrame[] {
  // WiCAN publishes its frames in a list beside the bus and the time.
  const list = isRecord(input) && input.id === undefined && Array.isArray(input.frame) ? input.frame : input;
  return Array.isArray(list) ? mapFrames(list, toFrame) : [toFrame(input)];
}

/** Reads each item of an array of frames. An error says which one it was. */
export function mapFrames<Read>(list: readonly unknown[], read: (item: unknown) => Read): Read[] {
  return Array.from(list, (item, index) => {
    try {
      return read(item);
    } catch (thrown) {
      throw thrown instanceof CanError
        ? new CanError(thrown.code, `${thrown.message} (at index ${index})`)
        : thrown;
    }
  });
}

/** As `toFrame`, for decoding: a message reassembled from several frames can have any length. */
export function toFrameOfAnyLength(input: unknown): CanFrame {
  if (typeof input === "string") return parseCandump(input);
  if (!isRecord(input)) {
    throw invalidFrame(`expected { id, data } or candump text such as 123#DEADBEEF, not ${show(input)}`);
  }
  const fields = withOwnNames(input);
  const frame = fromFields(fields);
  const { timestamp } = fields;
  if (typeof timestamp === "number" && Number.isFinite(timestamp)) frame.timestamp = timestamp;
  else if (timestamp != null) throw invalidFrame(`timestamp must be milliseconds, not ${show(timestamp)}`);
  if (input.user != null) frame.user = readCount(input.user, "user", 0xffffffff);
  if (input.marker != null) frame.marker = readCount(input.marker, "marker", 0xffffffff);
  if (input.nanoseconds != null) frame.nanoseconds = readCount(input.nanoseconds, "nanoseconds", 999);
  checkHeader(frame);
  return frame;
}

/** Whether what decoding reads of a frame is in shape already, which spares it a copy. */
export function hasIdAndData(input: unknown): input is CanFrame {
  const frame = input as Partial<CanFrame> | null | undefined;
  return (
    frame?.data instanceof Uint8Array &&
    typeof frame.id === "number" &&
    typeof frame.ext === "boolean" &&
    (frame.rtr !== undefined ||
      ((frame as Fields).remote ?? (frame as Fields).is_remote_frame) === undefined) &&
    (frame.id & (frame.ext ? MAX_EXTENDED_ID : MAX_STANDARD_ID)) === frame.id
  );
}

/** As `toFrameOfAnyLength`, but a data frame that is whole and valid is taken as it is, without a copy. */
export function asFrameOfAnyLength(input: unknown): CanFrame {
  if (!hasIdAndData(input)) return toFrameOfAnyLength(input);
  const { data, rtr, fd, brs, esi, echo, error } = input as Partial<CanFrame>;
  const isPlain =
    Buffer.isBuffer(data) &&
    rtr === false &&
    typeof fd === "boolean" &&
    (fd ? typeof brs === "boolean" && typeof esi === "boolean" : brs === false && esi === false) &&
    typeof echo === "boolean" &&
    error === undefined;
  return isPlain ? input : toFrameOfAnyLength(input);
}

function fromFields(input: Fields): CanFrame {
  const error = input.error == null ? undefined : readError(input.error);
  const given = input.id ?? (error && 0);
  const parsed = typeof given === "string" ? parseHexId(given) : undefined;
  const id = parsed ? parsed.id : given;
  if (typeof id !== "number") throw invalidFrame(`id must be a number or hex text, not ${show(given)}`);

  const rtr = readFlag(input.rtr, "rtr") ?? false;
  const data = rtr ? readRequestedData(input) : readData(input, error !== undefined);
  if (!error && readFlag(input.err, "err")) return errorFrame(id, data);

  const frame = dataFrame(
    id,
    readFlag(input.ext, "ext") ?? parsed?.ext ?? id > MAX_STANDARD_ID,
    data,
    readFlag(input.fd, "fd") ?? data.length > MAX_CLASSIC_LENGTH,
    readFlag(input.brs, "brs"),
    readFlag(input.esi, "esi"),
  );
  frame.rtr = rtr;
  frame.echo = readFlag(input.echo, "echo") ?? false;
  if (error) frame.error = error;
  return frame;
}

function readCount(value: unknown, field: string, max: number): number {
  if (isWholeNumber(value, 0, max)) return value;
  throw invalidFrame(`${field} must be a whole number from 0 to ${max}, not ${show(value)}`);
}

function invalidData(cause: string): Error {
  return invalidFrame(`data ${cause}`);
}

function readData({ data, dlc }: Fields, mayBeMissing: boolean): Buffer {
  const bytes = toBytes(data ?? (mayBeMissing || dlc === 0 ? [] : undefined), invalidData);
  // Other tools use `dlc` both for the length and for the length code.
  if (dlc != null && dlc !== bytes.length && dlc !== FD_LENGTHS.indexOf(bytes.length)) {
    throw invalidFrame(`dlc is ${show(dlc)}, but data has ${bytes.length} bytes`);
  }
  return bytes;
}

function readRequestedData({ data, dlc }: Fields): Buffer {
  const bytes = toBytes(data ?? [], invalidData);
  const length = dlc ?? bytes.length;
  if (!isWholeNumber(length, 0, MAX_CLASSIC_LENGTH)) {
    throw invalidFrame(`a remote request (rtr) asks for 0 to 8 bytes of data, not ${show(length)}`);
  }
  if (bytes.length > 0 && bytes.length !== length) {
    throw invalidFrame(`dlc is ${length}, but data has ${bytes.length} bytes`);
  }
  if (bytes.some((byte) => byte !== 0)) {
    throw invalidData("of a remote request (rtr) is never sent; give zeros of the requested length, or dlc");
  }
  return Buffer.alloc(length);
}

function readError(input: unknown): FrameError {
  if (!isRecord(input) || !Array.isArray(input.classes)) {
    throw invalidFrame("error must be an object with a list of classes");
  }
  const error: FrameError = { classes: Array.from(input.classes, readErrorClass) };
  for (const field of ["state", "type"] as const) {
    const value = input[field];
    if (typeof value === "string") error[field] = value;
    else if (value != null) throw invalidFrame(`error.${field} must be text, not ${show(value)}`);
  }
  for (const field of ["txErrors", "rxErrors"] as const) {
    if (input[field] != null) error[field] = readCount(input[field], `error.${field}`, 0xffff);
  }
  return error;
}

function readErrorClass(name: unknown): string {
  if (typeof name === "string" && ERROR_CLASSES.includes(name)) return name;
  throw invalidFrame(`error.classes holds ${show(name)}; known are ${ERROR_CLASSES.join(", ")}`);
}
