import type { CanFrame } from "../../frame/frame";
import { type J1939Address, j1939Address, pgnOf } from "../../signals/j1939";
import { paddedFrame } from "../j1939/transport";
import { type Bystander, OpenTransfers } from "../parts/open-transfers";
import { type Origin, Transfer, type WholeMessage } from "../parts/transfer";

export const LONGEST_FAST_PACKET = 223;
const FIRST_ROOM = 6;
const LATER_ROOM = 7;
const TIMEOUT_MS = 750;
/** The first byte of a frame has its index in these bits, and its message's counter in the others. */
const INDEX_BITS = 0x1f;
const ALL_BUT_PRIORITY = 0x3ffffff;

function positionOf(index: number): number {
  return FIRST_ROOM + (index - 1) * LATER_ROOM;
}

export function isFastPacket(pgns: ReadonlySet<number>, { id, ext }: CanFrame): boolean {
  return ext && pgns.has(pgnOf(id));
}

export function fastPacketFrames(address: J1939Address, message: Buffer, counter: number): CanFrame[] {
  const mark = (counter & 7) << 5;
  const frames = [paddedFrame(address, [mark, message.length], message.subarray(0, FIRST_ROOM))];
  for (let index = 1; positionOf(index) < message.length; index++)
    frames.push(
      paddedFrame(address, [mark | index], message.subarray(positionOf(index), positionOf(index + 1))),
    );
  return frames;
}

class FastPacket extends Transfer {
  /** The first byte of its latest frame. */
  mark = 0;
}

function originOf({ id }: CanFrame): Origin {
  return { id, ext: true, j1939: j1939Address(id) };
}

/** Joins the frames of NMEA 2000's fast packets. */
export class FastPacketListener {
  readonly transfers: OpenTransfers<FastPacket>;

  constructor(maxSize: number, observer: Bystander) {
    this.transfers = new OpenTransfers<FastPacket>(maxSize, observer);
  }

  /** It gives the message that the frame completes. */
  take(frame: CanFrame, now: number): WholeMessage | undefined {
    const { data } = frame;
    const { transfers } = this;
    const key = frame.id & ALL_BUT_PRIORITY;
    const mark = data[0] ?? 0;
    const index = mark & INDEX_BITS;
    if (index === 0) return this.begin(key, frame, now);
    const packet = transfers.all.get(key);
    if (!packet) return transfers.stray(key, originOf(frame));
    if (mark === packet.mark && packet.holds(positionOf(index), data, 1, LATER_ROOM)) return undefined;
    if (mark !== packet.mark + 1 || !packet.put(packet.received, data, 1, LATER_ROOM))
      return transfers.breakOff(packet, "sequence", "one of its frames was missed or cut short");
    packet.mark = mark;
    return transfers.advance(packet, frame, now + TIMEOUT_MS);
  }

  private begin(key: number, frame: CanFrame, now: number): WholeMessage | undefined {
    const { data } = frame;
    const { transfers } = this;
    const packet = new FastPacket(key, originOf(frame), data[1] ?? 0);
    packet.mark = data[0] ?? 0;
    transfers.interrupt(key);
    if (packet.size === 0 || packet.size > LONGEST_FAST_PACKET || !packet.put(0, data, 2, FIRST_ROOM))
      return transfers.breakOff(packet, "malformed", "its first frame is not that of a fast packet");
    return transfers.begin(packet) ? transfers.advance(packet, frame, now + TIMEOUT_MS) : undefined;
  }
}
