import { type J1939Address, j1939Id } from "../../signals/j1939";
import { Transfer } from "../parts/transfer";
import { MOST_PACKETS, PACKET_SIZE, packetsFor } from "./transport";

export type Manner = "broadcast" | "handshake" | "extended";

/** A long J1939 message that is arriving. Packets are numbered from 1, and may come a second time. */
export class J1939Transfer extends Transfer {
  readonly packets: number;
  /** The packet that is due, and the last of those that the receiver has asked for. */
  next = 1;
  windowEnd = 0;
  /** What the number in a data frame counts from. Undefined while extended transport has yet to say. */
  offset: number | undefined;
  /** No packet after this one has come. */
  highest = 0;
  /** Packets before `highest` that are needed: false if one never came, true if it was asked for again. */
  private holes: Map<number, boolean> | undefined;

  constructor(
    key: number,
    readonly address: J1939Address,
    size: number,
    readonly manner: Manner,
    readonly mostPerWindow = MOST_PACKETS,
  ) {
    super(key, { id: j1939Id(address), ext: true, j1939: address }, size);
    this.packets = packetsFor(size);
    this.offset = manner === "extended" ? undefined : 0;
  }

  get firstMissing(): number {
    return Math.min(this.highest + 1, ...(this.holes?.keys() ?? []));
  }

  /** For a clear-to-send. What it asks for again counts as missing, in case that is another message's. */
  openWindow(first: number, count: number): void {
    this.next = first;
    this.windowEnd = Math.min(first + count - 1, this.packets);
    if (this.manner === "extended") this.offset = undefined;
    for (let packet = first; packet <= Math.min(this.windowEnd, this.highest); packet++) {
      if (this.holes?.has(packet)) continue;
      (this.holes ??= new Map()).set(packet, true);
      this.received -= Math.min(PACKET_SIZE, this.size - (packet - 1) * PACKET_SIZE);
    }
  }

  /** False if the packet cannot be a part of this message. */
  add(packet: number, data: Buffer): boolean {
    const position = (packet - 1) * PACKET_SIZE;
    if (packet < 1 || packet > this.packets) return false;
    if (packet > this.highest) {
      if (packet > this.highest + 1 && !this.skipTo(packet)) return false;
      this.highest = packet;
    } else {
      const hasCome = this.holes?.get(packet);
      if (hasCome === false ? packet < this.next : !this.holds(position, data, 1, PACKET_SIZE)) return false;
      if (!this.holes?.delete(packet)) return true;
    }
    this.next = packet + 1;
    return this.put(position, data, 1, PACKET_SIZE);
  }

  /** Only a receiver that answers can have packets sent again. */
  private skipTo(packet: number): boolean {
    const missing = (this.holes?.size ?? 0) + packet - this.highest - 1;
    if (this.manner === "broadcast" || missing > MOST_PACKETS) return false;
    for (let hole = this.highest + 1; hole < packet; hole++) (this.holes ??= new Map()).set(hole, false);
    return true;
  }

  /** Bounds what a run of clear-to-sends can make it remember. */
  get isRiddled(): boolean {
    return (this.holes?.size ?? 0) > 2 * MOST_PACKETS;
  }
}
