import type { CanFrame } from "../../frame/frame";

export interface BusRates {
  bitrate: number;
  /** Of CAN FD frames with `brs`. */
  dataBitrate?: number;
}

/** However full the bus looks, own frames are taken to get this much of it. */
const LEAST_SHARE = 0.2;
/** Received frames come in portions, so their time is carried over, but not for long. */
const MOST_FOREIGN_MS = 20;

/** The longest that a frame can take on the bus, with every stuff bit and the pause after it. */
export function frameMs({ ext, fd, brs, rtr, data }: CanFrame, { bitrate, dataBitrate }: BusRates): number {
  const dataBits = rtr ? 0 : data.length * 8;
  if (!fd) return (((ext ? 80 : 55) + dataBits * 1.25) * 1000) / bitrate;
  const fastBits = dataBits * 1.25 + (data.length > 16 ? 39 : 34);
  return ((ext ? 58 : 34) / bitrate + fastBits / ((brs ? dataBitrate : undefined) ?? bitrate)) * 1000;
}

/** Works out how full an adapter's transmit queue is, for adapters that take frames faster than the bus does. */
export class Pacer {
  /** The time that each frame in the adapter still needs. */
  private readonly queued: number[] = [];
  private foreignMs = 0;
  private updatedAt = 0;

  constructor(
    private readonly rates: BusRates,
    private readonly mostQueued: number,
    private readonly now: () => number = () => performance.now(),
  ) {}

  hasRoom(): boolean {
    this.update();
    return this.queued.length < this.mostQueued;
  }

  /** To be called after `hasRoom`. */
  noteSent(frame: CanFrame): void {
    this.queued.push(frameMs(frame, this.rates));
  }

  /** Other nodes' frames hold ours up. */
  noteReceived(frame: CanFrame): void {
    if (this.queued.length === 0) return;
    this.foreignMs = Math.min(this.foreignMs + frameMs(frame, this.rates), MOST_FOREIGN_MS);
  }

  /** Until the last frame has left the adapter. */
  remainingMs(): number {
    this.update();
    return this.queued.reduce((sum, ms) => sum + ms, 0);
  }

  private update(): void {
    const { queued } = this;
    const now = this.now();
    const elapsed = now - this.updatedAt;
    const taken = Math.min(this.foreignMs, elapsed * (1 - LEAST_SHARE));
    let free = elapsed - taken;
    while (queued[0] !== undefined && queued[0] <= free) free -= queued.shift() ?? 0;
    if (queued[0] !== undefined) queued[0] -= free;
    this.foreignMs = queued.length > 0 ? this.foreignMs - taken : 0;
    this.updatedAt = now;
  }
}
