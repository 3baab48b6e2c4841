import { dataWithErrorDetails, errorClassBits, errorFrame } from "../../frame/error-frame";
import { type CanFrame, copyBytes, dataFrame } from "../../frame/frame";

/**
 * Frames between the processes, as records that lie back to back:
 * kind (1 byte), flags (1), data length (2), id (4), machine time (8), timestamp (8), data.
 */

export const RECEIVED = 0;
export const SENT = 1;
/** No frame: it says that all frames up to its time have come. */
export const MARK = 2;
/** No frame: it says that frames up to its time were dropped. */
export const GAP = 3;
export type RecordKind = typeof RECEIVED | typeof SENT | typeof MARK | typeof GAP;

const HEADER_SIZE = 24;
const EXT = 1;
const RTR = 2;
const FD = 4;
const BRS = 8;
const ESI = 16;
const ECHO = 32;
const ERROR = 64;

export function sizeOfRecord(frame?: CanFrame): number {
  return HEADER_SIZE + (frame ? dataWithErrorDetails(frame).length : 0);
}

/** Returns where the record ends. */
export function writeRecord(
  bytes: Buffer,
  at: number,
  kind: RecordKind,
  time: number,
  frame?: CanFrame,
): number {
  bytes[at] = kind;
  bytes.writeDoubleLE(time, at + 8);
  if (!frame) {
    bytes.fill(0, at + 1, at + 8).fill(0, at + 16, at + HEADER_SIZE);
    return at + HEADER_SIZE;
  }
  const { ext, rtr, fd, brs, esi, echo, error } = frame;
  const data = dataWithErrorDetails(frame);
  bytes[at + 1] =
    (ext ? EXT : 0) |
    (rtr ? RTR : 0) |
    (fd ? FD : 0) |
    (brs ? BRS : 0) |
    (esi ? ESI : 0) |
    (echo ? ECHO : 0) |
    (error ? ERROR : 0);
  bytes.writeUInt16LE(data.length, at + 2);
  bytes.writeUInt32LE(error ? errorClassBits(error) : frame.id, at + 4);
  bytes.writeDoubleLE(frame.timestamp ?? NaN, at + 16);
  bytes.set(data, at + HEADER_SIZE);
  return at + HEADER_SIZE + data.length;
}

/** Where the record at `at` ends; past the end of `bytes` if it is not whole. */
export function endOfRecord(bytes: Buffer, at: number): number {
  return at + HEADER_SIZE + (at + HEADER_SIZE <= bytes.length ? bytes.readUInt16LE(at + 2) : 0);
}

export function kindOf(bytes: Buffer, at: number): RecordKind {
  return bytes[at] as RecordKind;
}

export function timeOf(bytes: Buffer, at: number): number {
  return bytes.readDoubleLE(at + 8);
}

/** Whether it counts as `received`, which error frames do not. */
export function isReceivedData(bytes: Buffer, at: number): boolean {
  return kindOf(bytes, at) === RECEIVED && (bytes.readUInt8(at + 1) & ERROR) === 0;
}

export function frameOf(bytes: Buffer, at: number): CanFrame {
  const flags = bytes.readUInt8(at + 1);
  const id = bytes.readUInt32LE(at + 4);
  const data = copyBytes(bytes, at + HEADER_SIZE, bytes.readUInt16LE(at + 2));
  const frame =
    flags & ERROR
      ? errorFrame(id, data)
      : dataFrame(
          id,
          (flags & EXT) !== 0,
          data,
          (flags & FD) !== 0,
          (flags & BRS) !== 0,
          (flags & ESI) !== 0,
        );
  frame.rtr = (flags & RTR) !== 0;
  frame.echo = (flags & ECHO) !== 0;
  const timestamp = bytes.readDoubleLE(at + 16);
  if (!Number.isNaN(timestamp)) frame.timestamp = timestamp;
  return frame;
}

export function packFrames(frames: readonly CanFrame[]): Buffer {
  const bytes = Buffer.allocUnsafe(frames.reduce((size, frame) => size + sizeOfRecord(frame), 0));
  frames.reduce((at, frame) => writeRecord(bytes, at, SENT, 0, frame), 0);
  return bytes;
}

export function unpackFrames(bytes: Buffer): CanFrame[] {
  const frames: CanFrame[] = [];
  for (let at = 0; at < bytes.length; at = endOfRecord(bytes, at)) frames.push(frameOf(bytes, at));
  return frames;
}
