import { type CanFrame, dataFrame, MAX_CLASSIC_LENGTH, paddedFdLength } from "../../frame/frame";

/** The upper four bits of a frame's header. */
export const SINGLE = 0;
export const FIRST = 1;
export const CONSECUTIVE = 2;
export const FLOW_CONTROL = 3;
/** The lower four bits of a flow control frame's. */
export const CONTINUE = 0;
export const WAIT = 1;
export const OVERFLOW = 2;
/** For flow control, and for the next consecutive frame. */
export const TIMEOUT_MS = 1000;

const LONGEST_PLAIN_LENGTH = 4095;
const FD_FILLER = 0xcc;

export interface CanId {
  id: number;
  ext: boolean;
}

/** How one side makes its frames. */
export interface Framing extends CanId {
  /** Goes before every header, in extended and mixed addressing. */
  address?: number;
  /** Without it, frames are as short as they can be. */
  padding?: number;
  fd: boolean;
  brs: boolean;
  frameSize: number;
}

/** How many bytes of a message fit a frame after a header of this length. */
export function roomAfter(headerLength: number, { frameSize, address }: Framing): number {
  return frameSize - headerLength - (address === undefined ? 0 : 1);
}

export function frameOf(framing: Framing, header: number[], body?: Buffer): CanFrame {
  const { id, ext, address, padding, fd, brs } = framing;
  const head = address === undefined ? header : [address, ...header];
  const used = head.length + (body?.length ?? 0);
  const data = Buffer.allocUnsafe(
    paddedFdLength(Math.max(used, padding === undefined ? 0 : MAX_CLASSIC_LENGTH)),
  );
  data.fill(padding ?? FD_FILLER).set(head);
  if (body) data.set(body, head.length);
  return dataFrame(id, ext, data, fd, brs);
}

/** Undefined if the message needs several frames. */
export function singleFrame(framing: Framing, message: Buffer): CanFrame | undefined {
  const { length } = message;
  if (length <= roomAfter(1, { ...framing, frameSize: MAX_CLASSIC_LENGTH }))
    return frameOf(framing, [length], message);
  return length <= roomAfter(2, framing) ? frameOf(framing, [0, length], message) : undefined;
}

export function firstHeader(length: number): number[] {
  return length <= LONGEST_PLAIN_LENGTH
    ? [0x10 | (length >> 8), length & 0xff]
    : [0x10, 0, length >>> 24, (length >> 16) & 0xff, (length >> 8) & 0xff, length & 0xff];
}

/** The milliseconds that an STmin byte asks for. A reserved one counts as the longest. */
export function gapOf(stMin: number): number {
  return stMin >= 0xf1 && stMin <= 0xf9 ? (stMin - 0xf0) / 10 : Math.min(stMin, 0x7f);
}

/** The upper four bits of the header. */
export function typeOf(bytes: Buffer, at = 0): number {
  return (bytes[at] ?? 0xff) >> 4;
}
