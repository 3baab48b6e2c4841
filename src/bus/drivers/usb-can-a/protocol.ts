import {
  type CanFrame,
  copyBytes,
  dataFrame,
  MAX_CLASSIC_LENGTH,
  MAX_EXTENDED_ID,
  MAX_STANDARD_ID,
  remoteFrame,
} from "../../../frame/frame";

const START = 0xaa;
const END = 0x55;
const FRAME_TYPE = 0xc0;
const EXTENDED = 0x20;
const REMOTE = 0x10;
/** A packet that begins `AA 55` has this length, and ends in a sum. */
const FIXED_SIZE = 20;
const FIXED_FRAME = 0x01;
const SETUP = 0x12;
const SILENT = 2;
/** With 1, a frame that loses arbitration is never sent. */
const RETRANSMIT = 0;

export const BITRATE_CODES = new Map(
  [1000, 800, 500, 400, 250, 200, 125, 100, 50, 20, 10, 5].map((kbit, index) => [kbit * 1000, index + 1]),
);

function sumOf(packet: Buffer): number {
  return packet.subarray(2, FIXED_SIZE - 1).reduce((sum, byte) => sum + byte, 0) & 0xff;
}

export function setupPacket(bitrateCode: number, isExtended: boolean, listenOnly: boolean): Buffer {
  const packet = Buffer.alloc(FIXED_SIZE);
  packet.set([START, END, SETUP, bitrateCode, isExtended ? 2 : 1]);
  packet.set([listenOnly ? SILENT : 0, RETRANSMIT], 13);
  packet[FIXED_SIZE - 1] = sumOf(packet);
  return packet;
}

export function formatPacket({ id, ext, rtr, data }: CanFrame): Buffer {
  const idSize = ext ? 4 : 2;
  const packet = Buffer.alloc(3 + idSize + (rtr ? 0 : data.length));
  packet.set([START, FRAME_TYPE | (ext ? EXTENDED : 0) | (rtr ? REMOTE : 0) | data.length]);
  packet.writeUIntLE(id, 2, idSize);
  if (!rtr) packet.set(data, 2 + idSize);
  packet[packet.length - 1] = END;
  return packet;
}

/** A packet's size, with its frame if it has one. */
type Found = { size: number; frame?: CanFrame } | "garbage" | "unfinished";

function frameOf(id: number, ext: boolean, rtr: boolean, data: Buffer, length: number): CanFrame | undefined {
  if (id > (ext ? MAX_EXTENDED_ID : MAX_STANDARD_ID) || length > MAX_CLASSIC_LENGTH) return undefined;
  return rtr ? remoteFrame(id, ext, length) : dataFrame(id, ext, copyBytes(data, 0, length));
}

function fixedPacket(bytes: Buffer): Found {
  if (bytes.length < FIXED_SIZE) return "unfinished";
  if (bytes[FIXED_SIZE - 1] !== sumOf(bytes)) return "garbage";
  if (bytes[2] !== FIXED_FRAME) return { size: FIXED_SIZE };
  const ext = bytes[3] === 2;
  const rtr = bytes[4] === 2;
  const frame = frameOf(bytes.readUInt32LE(5), ext, rtr, bytes.subarray(10), bytes.readUInt8(9));
  return frame ? { size: FIXED_SIZE, frame } : "garbage";
}

function packetAt(bytes: Buffer): Found {
  const type = bytes[1];
  if (bytes[0] !== START) return "garbage";
  if (type === undefined) return "unfinished";
  if (type === END) return fixedPacket(bytes);
  const ext = (type & EXTENDED) !== 0;
  const rtr = (type & REMOTE) !== 0;
  const length = type & 0x0f;
  if ((type & FRAME_TYPE) !== FRAME_TYPE || length > MAX_CLASSIC_LENGTH) return "garbage";
  const dataAt = ext ? 6 : 4;
  if (bytes.length <= dataAt) return "unfinished";
  const frame = frameOf(bytes.readUIntLE(2, dataAt - 2), ext, rtr, bytes.subarray(dataAt), length);
  if (!frame) return "garbage";
  // A remote request comes with or without data bytes.
  const endAt = rtr && bytes[dataAt] === END ? dataAt : dataAt + length;
  if (bytes.length <= endAt) return "unfinished";
  return bytes[endAt] === END ? { size: endAt + 1, frame } : "garbage";
}

/** Finds the frames in the adapter's bytes. Nothing is escaped, so after garbage it moves on one byte at a time. */
export class PacketReader {
  private held: Buffer = Buffer.alloc(0);
  private isLost = false;

  get isWaiting(): boolean {
    return this.held.length > 0;
  }

  /** Undefined stands for a run of bytes that gave no frame. */
  push(chunk: Buffer): (CanFrame | undefined)[] {
    const results: (CanFrame | undefined)[] = [];
    let rest = Buffer.concat([this.held, chunk]);
    while (rest.length > 0) {
      const found = packetAt(rest);
      if (found === "unfinished") break;
      if (found === "garbage" && !this.isLost) results.push(undefined);
      else if (found !== "garbage" && found.frame) results.push(found.frame);
      this.isLost = found === "garbage";
      rest = rest.subarray(found === "garbage" ? 1 : found.size);
    }
    this.held = Buffer.from(rest);
    return results;
  }

  /** For a pause. Garbage that looks like the start of a long packet must not hold back the frames behind it. */
  settle(): (CanFrame | undefined)[] {
    const { held, isLost } = this;
    const at = held.findIndex((_, index) => typeof packetAt(held.subarray(index)) === "object");
    if (at < 0) return [];
    this.held = Buffer.alloc(0);
    this.isLost = true;
    return [...(isLost ? [] : [undefined]), ...this.push(held.subarray(at)), ...this.settle()];
  }
}
