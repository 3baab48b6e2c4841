import { roughDuration } from "../base/duration";
import type { Timeline } from "./timeline";

/** In a gap between two frames. A recorder's clock that was set can make one of many years. */
const MOST_SILENT_TICKS = 1000;

export interface TickerEvents {
  /** Returns false if there is no room for more. The ticks that are due at once are then left out. */
  tick(date: number): boolean;
  warn(text: string): void;
}

/** Ticks at an interval in step with a source's frames: after those from before a tick, and before the later ones. */
export class Ticker {
  private due = 0;
  private silentTicks = 0;
  private cancel: (() => void) | undefined;

  constructor(
    private readonly timeline: Timeline,
    private readonly intervalMs: number,
    private readonly events: TickerEvents,
  ) {}

  /** The first tick comes after one interval. */
  start(): void {
    this.waitUntil(this.timeline.now() + this.intervalMs);
  }

  /** The ticks fall on round dates, so that they do not depend on where a recording begins. */
  startAligned(): void {
    const now = this.timeline.now();
    const date = this.timeline.dateOf(now);
    this.waitUntil(now + ((Math.floor(date / this.intervalMs) + 1) * this.intervalMs - date));
  }

  noteFrame(): void {
    this.silentTicks = 0;
  }

  stop(): void {
    this.cancel?.();
  }

  private waitUntil(due: number): void {
    this.stop();
    this.due = due;
    this.cancel = this.timeline.after(Math.max(0, due - this.timeline.now()), this.tick);
  }

  /** The last tick that is due by this time. */
  private lastDueBy(time: number): number {
    return this.due + Math.max(0, Math.floor((time - this.due) / this.intervalMs)) * this.intervalMs;
  }

  private readonly tick = (): void => {
    const { timeline, events } = this;
    // A clock whose timers can be late has no values for the ticks that it missed.
    const time = this.lastDueBy(timeline.now());
    const hasRoom = events.tick(Math.round(timeline.dateOf(time) * 1000) / 1000);
    const gapMs = this.lastDueBy(timeline.horizon) - time;
    const isLongGap = ++this.silentTicks >= MOST_SILENT_TICKS && gapMs > MOST_SILENT_TICKS * this.intervalMs;
    if (hasRoom && !isLongGap) return this.waitUntil(time + this.intervalMs);
    if (hasRoom) events.warn(`No frame came for a long time, and ${roughDuration(gapMs)} of it is left out`);
    this.waitUntil(time + gapMs + this.intervalMs);
  };
}
