import { ERROR_FLAG, errorFrame, KNOWN_CLASS_BITS } from "../../../frame/error-frame";
import { type CanFrame, dataFrame, MAX_EXTENDED_ID, MAX_STANDARD_ID } from "../../../frame/frame";
import { EXTENDED_FLAG, REMOTE_FLAG } from "./kernel-filters";

/** `struct can_frame` and `struct canfd_frame`: id, length, FD flags, two spare bytes, data. */

const CLASSIC_SIZE = 16;
export const FD_SIZE = 72;
const DATA_OFFSET = 8;
const [BRS, ESI] = [1, 2];

export function readKernelFrame(bytes: Buffer, at: number, size: number): CanFrame {
  const word = bytes.readUInt32LE(at);
  const data = Buffer.allocUnsafe(Math.min(bytes.readUInt8(at + 4), size - DATA_OFFSET));
  for (let index = 0; index < data.length; index++) data[index] = bytes[at + DATA_OFFSET + index] ?? 0;
  if (word & ERROR_FLAG) return errorFrame(word & KNOWN_CLASS_BITS, data);
  const ext = (word & EXTENDED_FLAG) !== 0;
  const fd = size === FD_SIZE;
  const flags = fd ? bytes.readUInt8(at + 5) : 0;
  const frame = dataFrame(
    word & (ext ? MAX_EXTENDED_ID : MAX_STANDARD_ID),
    ext,
    data,
    fd,
    (flags & BRS) !== 0,
  );
  frame.esi = (flags & ESI) !== 0;
  frame.rtr = !fd && (word & REMOTE_FLAG) !== 0;
  if (frame.rtr) data.fill(0);
  return frame;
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
