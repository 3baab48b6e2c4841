import { setImmediate as nextTurn } from "node:timers/promises";
import { MAX_TIMER_MS, TIMER_SLACK_MS } from "../base/clock";
import { toError } from "../base/errors";
import type { LogFrame } from "./log-format";
import { readLogBatches } from "./read-log";

export interface PlayOptions {
  /** 1 is the original timing, and Infinity none. */
  speed: number;
  loop: boolean;
  channel: string | undefined;
  /** A promise holds the next frame back. */
  emit(frame: LogFrame): Promise<void> | undefined;
  /** No further frame is due at once, so those that `emit` has gathered must go now. */
  flush(): Promise<void> | undefined;
  onWarning(text: string): void;
}

/** After this many frames without a wait, the rest of the flow gets its turn. */
const BURST = 256;
/** Later than this, it carries on from where it is and does not rush to catch up. */
const STALL_MS = 250;

/** One playing of a log. */
export class Player {
  frames = 0;
  passes = 0;
  /** Of this pass, from 0 to 1. */
  progress = 0;
  state: "playing" | "paused" | "stopped" = "playing";
  /** Where the log's time meets the clock's. */
  private anchor: { logTime: number; clockTime: number } | undefined;
  private pausedAt = 0;
  private wake: (() => void) | undefined;

  constructor(
    private readonly path: string,
    private readonly options: PlayOptions,
  ) {}

  pause(): void {
    if (this.state === "playing") [this.state, this.pausedAt] = ["paused", performance.now()];
  }

  resume(): void {
    if (this.state !== "paused") return;
    if (this.anchor) this.anchor.clockTime += performance.now() - this.pausedAt;
    this.state = "playing";
    this.wake?.();
  }

  stop(): void {
    this.state = "stopped";
    this.wake?.();
  }

  private isStopped(): boolean {
    return this.state === "stopped";
  }

  /** Resolves at the log's end, or when it is stopped. */
  async play(): Promise<void> {
    for (;;) {
      const [before, start] = [this.frames, performance.now()];
      await this.playOnce();
      if (this.isStopped()) return;
      this.passes++;
      if (!this.options.loop || this.frames === before) return;
      // The log does not say how long after its last frame the first would come; its average gap stands in.
      if (this.anchor) await this.sleep((performance.now() - start) / (this.frames - before));
    }
  }

  private async playOnce(): Promise<void> {
    const { channel, speed } = this.options;
    const onWarning = (text: string): void => (this.passes === 0 ? this.options.onWarning(text) : undefined);
    this.anchor = undefined;
    this.progress = 0;
    let fractionRead = 0;
    for await (const batch of readLogBatches(this.path, {
      channel,
      onWarning,
      onProgress: (fraction) => (fractionRead = fraction),
    })) {
      const step = (fractionRead - this.progress) / batch.length;
      for (const frame of batch) {
        this.progress += step;
        const time = speed === Infinity ? undefined : frame.timestamp;
        for (let wait = this.waitFor(time); wait > TIMER_SLACK_MS; wait = this.waitFor(time))
          await (this.options.flush() ?? this.sleep(wait));
        if (this.isStopped()) return;
        const taking = this.emit(frame);
        if (++this.frames % BURST === 0) await Promise.all([taking ?? this.options.flush(), nextTurn()]);
        else if (taking) await taking;
      }
      await this.options.flush();
      if (this.isStopped()) return;
    }
  }

  /** A frame that is refused ends the replay, but only after those before it have gone. */
  private emit(frame: LogFrame): Promise<void> | undefined {
    try {
      return this.options.emit(frame);
    } catch (thrown) {
      return Promise.resolve(this.options.flush()).then(() => Promise.reject(toError(thrown)));
    }
  }

  /** Milliseconds until a frame of this time is due. */
  private waitFor(logTime: number | undefined): number {
    if (this.state !== "playing") return this.state === "paused" ? Infinity : 0;
    if (logTime === undefined) return 0;
    const now = performance.now();
    const wait = this.anchor
      ? this.anchor.clockTime + (logTime - this.anchor.logTime) / this.options.speed - now
      : -Infinity;
    if (wait < -STALL_MS) this.anchor = { logTime, clockTime: now };
    return wait;
  }

  private sleep(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.min(Math.round(ms), MAX_TIMER_MS));
      this.wake = (): void => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
