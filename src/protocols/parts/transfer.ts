import { type CanFrame, dataFrame, formatId } from "../../frame/frame";
import type { J1939Address } from "../../signals/j1939";

/** Whose message it is. */
export interface Origin {
  id: number;
  ext: boolean;
  /** In ISO-TP's extended and mixed addressing, the first byte of its frames. */
  address?: number;
  j1939?: J1939Address;
}

/** A message in the shape of a frame, with data of any length. Its time is that of its last frame. */
export interface WholeMessage extends CanFrame, Origin {
  reassembled: true;
}

export type BreakReason =
  | "timeout"
  | "sequence"
  | "interrupted"
  | "aborted"
  | "malformed"
  | "no start"
  | "too long"
  | "too many"
  | "ended";

export interface BrokenTransfer extends Origin {
  reason: BreakReason;
  /** The bytes that were announced, and those that came. Both are 0 if its start is unknown. */
  size: number;
  received: number;
  text: string;
}

export function nameOfOrigin({ id, ext, j1939 }: Origin): string {
  return j1939 ? `PGN ${j1939.pgn} from address ${j1939.source}` : `id ${formatId(id, ext)}`;
}

export function wholeMessage(
  { id, ext, address, j1939 }: Origin,
  data: Buffer,
  last: CanFrame,
): WholeMessage {
  const message = dataFrame(id, ext, data, last.fd, last.brs) as WholeMessage;
  message.echo = last.echo;
  if (last.timestamp !== undefined) message.timestamp = last.timestamp;
  message.reassembled = true;
  if (address !== undefined) message.address = address;
  if (j1939) message.j1939 = j1939;
  return message;
}

const NO_BYTES = Buffer.alloc(0);
const FIRST_ROOM = 64;
const GROWTH = 4;

/** A message that is arriving. Its room grows with the bytes that come, whatever length was announced. */
export class Transfer {
  bytes = NO_BYTES;
  received = 0;
  deadline = 0;
  /** How much of `bytes` its table knows of. */
  counted = 0;

  constructor(
    readonly key: number,
    readonly origin: Origin,
    readonly size: number,
  ) {}

  get isWhole(): boolean {
    return this.received === this.size;
  }

  /** Stores the frame's data from byte `from` on, without the padding. It gives false if that is not enough. */
  put(position: number, data: Buffer, from: number, most: number): boolean {
    const count = Math.min(most, this.size - position);
    if (data.length - from < count) return false;
    if (position + count > this.bytes.length) this.grow(position + count);
    const { bytes } = this;
    for (let index = 0; index < count; index++) bytes[position + index] = data[from + index] ?? 0;
    this.received += count;
    return true;
  }

  /** Whether a part that comes again is the one that it has. */
  holds(position: number, data: Buffer, from: number, most: number): boolean {
    const count = Math.min(most, this.size - position);
    return data.subarray(from, from + count).equals(this.bytes.subarray(position, position + count));
  }

  private grow(needed: number): void {
    const larger = Buffer.allocUnsafe(Math.min(this.size, Math.max(FIRST_ROOM, needed * GROWTH)));
    if (this.bytes.length > 0) larger.set(this.bytes);
    this.bytes = larger;
  }
}
