import { CanError } from "../../../base/errors";
import {
  type CanFrame,
  dataFrame,
  MAX_CLASSIC_LENGTH,
  MAX_EXTENDED_ID,
  MAX_FD_LENGTH,
  paddedFdLength,
  remoteFrame,
} from "../../../frame/frame";
import { busErrorFrame, invalidLog, LeftOut, type LogFrame, onChannel } from "../../log-format";
import { FLAGS } from "../vector-flags";

/** The objects of a BLF file, which stand in the file itself and inside its containers. */

export const MOST_OBJECT_BYTES = 16 * 1024 * 1024;
const BASE_HEADER = 16;
/** Padding after an object varies with its type. */
const MOST_PADDING = 8;
const TEN_MICROSECONDS = 1;

export function limitExceeded(): CanError {
  return new CanError("CAN_LIMIT_EXCEEDED", "it has a container or object past the limit of 16 MB");
}

/** Cuts a stream of bytes into objects. */
export class ObjectStream {
  private parts: Buffer[] = [];
  private length = 0;
  private needed = 0;

  /** The start of an object that is not whole. */
  get rest(): Buffer | undefined {
    const bytes = Buffer.concat(this.parts);
    const start = bytes.findIndex((byte) => byte !== 0);
    return start >= 0 && bytes.length >= 4 ? bytes.subarray(start) : undefined;
  }

  *push(chunk: Buffer): Iterable<Buffer> {
    this.parts.push(chunk);
    this.length += chunk.length;
    if (this.length < this.needed) return;
    const bytes = this.parts.length === 1 ? chunk : Buffer.concat(this.parts);
    let at = 0;
    for (this.needed = 0; bytes.length - at >= BASE_HEADER;) {
      const start = at + bytes.subarray(at, at + MOST_PADDING + 4).indexOf("LOBJ");
      if (start < at) throw invalidLog("it is corrupt: an object does not start where the one before ends");
      if (bytes.length - start < BASE_HEADER) break;
      const size = bytes.readUInt32LE(start + 8);
      if (size > MOST_OBJECT_BYTES) throw limitExceeded();
      if (size < BASE_HEADER) throw invalidLog("it is corrupt: an object is smaller than its header");
      if (start + size > bytes.length) {
        this.needed = start + size - at;
        break;
      }
      yield bytes.subarray(start, (at = start + size));
    }
    this.parts = [bytes.subarray(at)];
    this.length = bytes.length - at;
  }
}

export function typeOf(object: Buffer): number {
  return object.readUInt32LE(12);
}

function frameOf(body: Buffer, flags: number, code: number, stored: Buffer, statedLength: number): CanFrame {
  const word = body.readUInt32LE(4);
  const id = word & MAX_EXTENDED_ID;
  const ext = word >>> 31 === 1;
  // More than 8 bytes of data tell of FD even where the flag is missing.
  const isLong =
    statedLength > MAX_CLASSIC_LENGTH && stored.subarray(MAX_CLASSIC_LENGTH, statedLength).some(Boolean);
  const fd = (flags & FLAGS.fd) !== 0 || isLong;
  if (flags & FLAGS.remote && !fd) return remoteFrame(id, ext, Math.min(code, MAX_CLASSIC_LENGTH));
  // What is stored can be shorter than the frame; the rest is zero.
  const data = Buffer.alloc(
    fd ? paddedFdLength(Math.min(statedLength, MAX_FD_LENGTH)) : Math.min(statedLength, MAX_CLASSIC_LENGTH),
  );
  stored.copy(data);
  return dataFrame(id, ext, data, fd, fd && (flags & FLAGS.brs) !== 0, fd && (flags & FLAGS.esi) !== 0);
}

interface Layout {
  leastSize: number;
  read(body: Buffer, headerSize: number): [frame: CanFrame, channel: number, isSent: boolean];
}

function classicLayout(leastSize: number, hasFdFields: boolean): Layout {
  return {
    leastSize,
    read(body) {
      const flags = body.readUInt8(2);
      const code = body.readUInt8(3);
      const allFlags = (flags & 0x80 ? FLAGS.remote : 0) | (hasFdFields ? (body.readUInt8(13) & 7) << 12 : 0);
      const frame = frameOf(
        body,
        allFlags,
        code,
        hasFdFields ? body.subarray(20) : body.subarray(8, 16),
        hasFdFields ? body.readUInt8(14) : code,
      );
      return [frame, body.readUInt16LE(0), (flags & 1) !== 0];
    },
  };
}

const ERROR_LAYOUT: Layout = { leastSize: 2, read: (body) => [busErrorFrame(), body.readUInt16LE(0), false] };

const FD_ERROR_LAYOUT: Layout = { leastSize: 1, read: (body) => [busErrorFrame(), body.readUInt8(0), false] };

const FD_64_LAYOUT: Layout = {
  leastSize: 40,
  read(body, headerSize) {
    const extensionOffset = body.readUInt8(35);
    const stored = body.subarray(
      40,
      extensionOffset === 0 ? undefined : Math.max(40, extensionOffset - headerSize),
    );
    return [
      frameOf(body, body.readUInt32LE(12), body.readUInt8(1), stored, body.readUInt8(2)),
      body.readUInt8(0),
      body.readUInt8(34) !== 0,
    ];
  },
};

/** CAN_MESSAGE, CAN_ERROR, CAN_ERROR_EXT, CAN_MESSAGE2, CAN_FD_MESSAGE, CAN_FD_MESSAGE_64 and CAN_FD_ERROR_64. */
const LAYOUTS = new Map([
  [1, classicLayout(16, false)],
  [2, ERROR_LAYOUT],
  [73, ERROR_LAYOUT],
  [86, classicLayout(16, false)],
  [100, classicLayout(84, true)],
  [101, FD_64_LAYOUT],
  [104, FD_ERROR_LAYOUT],
]);

const CAN_XL = new LeftOut("left out as CAN XL");
/** What was on a CAN bus, but can be no frame of ours. */
const UNREAD = new Map([
  [3, new LeftOut("left out as overload frames")],
  [139, CAN_XL],
  [140, CAN_XL],
]);

/** Undefined for an object that is no CAN frame. */
export function readFrameObject(object: Buffer, startTime: number): LogFrame | LeftOut | undefined {
  const layout = LAYOUTS.get(typeOf(object));
  if (!layout) return UNREAD.get(typeOf(object));
  const headerSize = object.readUInt16LE(4);
  if (headerSize < 32 || object.length < headerSize + layout.leastSize)
    throw invalidLog("it is corrupt: a frame's object is too small");
  const [frame, channel, isSent] = layout.read(object.subarray(headerSize), headerSize);
  // Frames from before a trigger have negative times.
  const ticks = object.readUInt32LE(24) + object.readInt32LE(28) * 2 ** 32;
  frame.echo = isSent;
  return onChannel(
    frame,
    String(channel),
    startTime + ticks / (object.readUInt32LE(16) === TEN_MICROSECONDS ? 100 : 1e6),
  );
}
