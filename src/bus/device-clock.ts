import { wallClock } from "../base/clock";
import type { CanFrame } from "../frame/frame";
import type { DeviceEvents } from "./device";

/** More than the quartzes of a device and of a computer differ by. */
const MOST_DRIFT = 200e-6;
/** Differences below this are the usual unevenness of adapters and networks. */
const JITTER_MS = 20;
/** How long an adapter or its library may hold a frame back. */
const USUAL_UNSEEN_MS = 1000;
/** Frames that were held back catch up. A delay that lasts for this long is the clock's error. */
const LASTING_MS = 500;
/** A frame that is known to be younger than this can stand for the present. */
const FRESH_MS = 200;

/** Cuts the frames wherever the device's time goes back. */
function runsOf(frames: readonly CanFrame[]): CanFrame[][] {
  const runs: CanFrame[][] = [];
  let previous = Infinity;
  for (const frame of frames) {
    const time = frame.timestamp ?? previous;
    if (time < previous - JITTER_MS) runs.push([]);
    runs.at(-1)?.push(frame);
    previous = time;
  }
  return runs;
}

/**
 * Gives a device's times the computer's date. The frame that came quickest shows how the two clocks stand,
 * so the gaps between frames are the device's own. A clock that is set forward shows in the next frame. One that
 * is set back looks like a delay, and shows when a frame seems older than it can be.
 */
export class DeviceClock {
  private offset = Infinity;
  private adjustedAt = 0;
  private latest = -Infinity;
  /** The device's time in the last frame, and when that time was first read. */
  private last = { time: -Infinity, readAt: 0 };
  /** Since when all frames have seemed too old, and by how much at least. */
  private excess: { since: number; least: number } | undefined;

  constructor(private readonly now: () => number = () => performance.now()) {}

  /**
   * Passes on frames that were read together, each with a `timestamp` in the device's milliseconds.
   * The last of them has waited for `mostAgeMs` at most where the caller can see it, and `unseenMs` elsewhere.
   */
  deliver(
    frames: readonly CanFrame[],
    mostAgeMs: number,
    events: Pick<DeviceEvents, "frame">,
    unseenMs = USUAL_UNSEEN_MS,
  ): void {
    const now = this.now();
    const toDate = wallClock() - now;
    for (const run of runsOf(frames)) {
      const newest = run.at(-1)?.timestamp ?? 0;
      const hasFailed = this.hasFailed(run[0]?.timestamp ?? newest, newest, now);
      if (newest !== this.last.time) this.last = { time: newest, readAt: now };
      this.adjust(now - newest, now, mostAgeMs, hasFailed ? 0 : unseenMs);
      for (const frame of run) {
        this.latest = Math.max(this.latest, Math.min((frame.timestamp ?? newest) + this.offset, now));
        frame.timestamp = Math.round((this.latest + toDate) * 1000) / 1000;
        events.frame(frame);
      }
    }
  }

  /** It has gone back or stands still, which no delay can explain. */
  private hasFailed(oldest: number, newest: number, now: number): boolean {
    const { time, readAt } = this.last;
    return oldest < time - JITTER_MS || (newest === time && now - readAt > JITTER_MS);
  }

  /** `offsetIfFresh` is the offset by which the newest frame has come just now. */
  private adjust(offsetIfFresh: number, now: number, mostAgeMs: number, unseenMs: number): void {
    this.offset = Math.min(offsetIfFresh, this.offset + (now - this.adjustedAt) * MOST_DRIFT);
    this.adjustedAt = now;
    const excess = offsetIfFresh - this.offset - mostAgeMs;
    if (excess <= JITTER_MS) this.excess = undefined;
    else if (excess <= JITTER_MS + unseenMs) this.followExcess(excess, now);
    else {
      // Its true age is lost. If it may be old, it must not pass for fresh.
      this.offset = offsetIfFresh - (mostAgeMs > FRESH_MS ? mostAgeMs : 0);
      this.excess = undefined;
    }
  }

  private followExcess(excess: number, now: number): void {
    if (!this.excess || excess < this.excess.least - JITTER_MS) this.excess = { since: now, least: excess };
    if (now - this.excess.since < LASTING_MS) return;
    this.offset += Math.min(this.excess.least, excess);
    this.excess = undefined;
  }
}
