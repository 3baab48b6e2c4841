import { wallClock } from "../base/clock";
import type { CanFrame } from "../frame/frame";
import type { DeviceEvents } from "./device";

/** More than the quartzes of a device and of a computer differ by. */
const MOST_DRIFT = 200e-6;
/** A time that is wrong by more than this comes from a clock that has wrapped, stopped or been set. */
const JUMP_MS = 1000;

/**
 * Gives a device's times the computer's date. The frame that came quickest shows how the two clocks stand,
 * so the gaps between frames are the device's own.
 */
export class DeviceClock {
  private offset = Infinity;
  private adjustedAt = 0;
  private latest = -Infinity;

  constructor(private readonly now: () => number = () => performance.now()) {}

  /**
   * Passes on frames that were read together, each with a `timestamp` in the device's milliseconds.
   * The last of them cannot have waited for longer than `mostAgeMs`.
   */
  deliver(frames: readonly CanFrame[], mostAgeMs: number, events: Pick<DeviceEvents, "frame">): void {
    const newest = frames.at(-1)?.timestamp;
    if (newest === undefined) return;
    const now = this.now();
    this.offset = Math.min(now - newest, this.offset + (now - this.adjustedAt) * MOST_DRIFT);
    if (now - (newest + this.offset) > mostAgeMs + JUMP_MS) this.offset = now - newest;
    this.adjustedAt = now;
    const toDate = wallClock() - now;
    for (const frame of frames) {
      const time = (frame.timestamp ?? newest) + this.offset;
      // Those from before a jump are far out, and get the time of their neighbour.
      if (time <= now + JUMP_MS) this.latest = Math.max(this.latest, Math.min(time, now));
      else if (this.latest === -Infinity) this.latest = now;
      frame.timestamp = Math.round((this.latest + toDate) * 1000) / 1000;
      events.frame(frame);
    }
  }
}
