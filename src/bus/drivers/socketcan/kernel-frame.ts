import { ERROR_FLAG, errorFrame, KNOWN_CLASS_BITS } from "../../../frame/error-frame";
import {
  type CanFrame,
  copyBytes,
  dataFrame,
  markRemote,
  MAX_EXTENDED_ID,
  MAX_STANDARD_ID,
} from "../../../frame/frame";
import { EXTENDED_FLAG, REMOTE_FLAG } from "./kernel-filters";

/** `struct can_frame` and `struct canfd_frame`: id, length, FD flags, two spare bytes, data. */

const CLASSIC_SIZE = 16;
export const FD_SIZE = 72;
const DATA_OFFSET = 8;
const BRS = 1;
const ESI = 2;

export function readKernelFrame(bytes: Buffer, at: number, size: number): CanFrame {
  const word = bytes.readUInt32LE(at);
  const data = copyBytes(bytes, at + DATA_OFFSET, Math.min(bytes.readUInt8(at + 4), size - DATA_OFFSET));
  if (word & ERROR_FLAG) return errorFrame(word & KNOWN_CLASS_BITS, data);
  const ext = (word & EXTENDED_FLAG) !== 0;
  const fd = size === FD_SIZE;
  const flags = fd ? bytes.readUInt8(at + 5) : 0;
  const id = word & (ext ? MAX_EXTENDED_ID : MAX_STANDARD_ID);
  const frame = dataFrame(id, ext, data, fd, (flags & BRS) !== 0, (flags & ESI) !== 0);
  return markRemote(frame, !fd && (word & REMOTE_FLAG) !== 0);
}

/** Returns the size of what it wrote. */
export function writeKernelFrame({ id, ext, rtr, fd, brs, esi, data }: CanFrame, bytes: Buffer): number {
  bytes.fill(0);
  bytes.writeInt32LE(id | (ext ? EXTENDED_FLAG : 0) | (rtr ? REMOTE_FLAG : 0));
  bytes[4] = data.length;
  bytes[5] = (brs ? BRS : 0) | (esi ? ESI : 0);
  bytes.set(data, DATA_OFFSET);
  return fd ? FD_SIZE : CLASSIC_SIZE;
}
