import type { Take } from "../../base/chunk-splitter";
import { CanError } from "../../base/errors";
import {
  type CanFrame,
  copyBytes,
  dataFrame,
  invalidFrame,
  markRemote,
  MAX_CLASSIC_LENGTH,
  MAX_EXTENDED_ID,
  MAX_STANDARD_ID,
} from "../frame";

/** The frame of USR and Ebyte converters: an information byte, the id (big endian), and eight data bytes. */
export const ETHERNET_SIZE = 13;
const EXTENDED = 0x80;
const REMOTE = 0x40;
const RESERVED = 0x30;
const LENGTH = 0x0f;
const DATA_AT = 5;

export function formatEthernet({ id, ext, rtr, fd, error, data }: CanFrame): Buffer {
  if (error) throw invalidFrame("the 13-byte form cannot hold an error frame");
  if (fd || data.length > MAX_CLASSIC_LENGTH) throw invalidFrame("the 13-byte form cannot hold CAN FD");
  const bytes = Buffer.alloc(ETHERNET_SIZE);
  bytes[0] = (ext ? EXTENDED : 0) | (rtr ? REMOTE : 0) | data.length;
  bytes.writeUInt32BE(id, 1);
  bytes.set(data, DATA_AT);
  return bytes;
}

/** Why no frame can begin with these bytes, if so. */
function flawOf(bytes: Buffer): string | undefined {
  const info = bytes[0] ?? 0;
  if (info & RESERVED) return "reserved bits are set";
  if ((info & LENGTH) > MAX_CLASSIC_LENGTH) return "the length is over 8";
  const mostId = info & EXTENDED ? MAX_EXTENDED_ID : MAX_STANDARD_ID;
  return bytes.length >= DATA_AT && bytes.readUInt32BE(1) > mostId ? "the id is too large" : undefined;
}

/**
 * The form has no marks, and padding looks like a frame of id 0. Searching for the next frame would make frames up,
 * so an impossible one costs all the bytes at hand.
 */
export const takeEthernet: Take<CanFrame> = (bytes) => {
  const flaw = flawOf(bytes);
  if (flaw !== undefined) {
    const cause = `${bytes.length} bytes are left out: they begin with no 13-byte frame, since ${flaw}`;
    return [bytes.length, new CanError("CAN_CORRUPT_DATA", cause)];
  }
  if (bytes.length < ETHERNET_SIZE) return undefined;
  const info = bytes.readUInt8();
  const data = copyBytes(bytes, DATA_AT, info & LENGTH);
  const frame = dataFrame(bytes.readUInt32BE(1), (info & EXTENDED) !== 0, data);
  return [ETHERNET_SIZE, markRemote(frame, (info & REMOTE) !== 0)];
};
