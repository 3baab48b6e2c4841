import { setImmediate as nextTurn } from "node:timers/promises";
import { MAX_TIMER_MS, TIMER_SLACK_MS } from "../base/clock";
import { roughDuration } from "../base/duration";
import { toError } from "../base/errors";
import { ReportOnce } from "../base/report-once";
import type { LogFrame } from "./log-format";
import { Pace } from "./pace";
import { readLogBatches } from "./read-log";

export interface PlayOptions {
  /** 1 is the original timing, and Infinity none. */
  speed: number;
  loop: boolean;
  channel: string | undefined;
  timeZone?: string | undefined;
  /** A promise holds the next frame back. */
  emit(frame: LogFrame): Promise<void> | undefined;
  /** No further frame is due at once, so those that `emit` has gathered must go now. */
  flush(): Promise<void> | undefined;
  onWarning(text: string): void;
}

/** After this many frames without a wait, the rest of the flow gets its turn. */
const BURST = 256;
/** A gap this long is more likely a step of the recorder's clock than a silence that the user expects. */
const LONG_GAP_MS = 60_000;
const GAP_WARNINGS = { kinds: 10, others: "The log has more long gaps, which get no warning of their own" };

/** One playing of a log. */
export class Player {
  frames = 0;
  passes = 0;
  /** Of this pass, from 0 to 1. */
  progress = 0;
  state: "playing" | "paused" | "stopped" = "playing";
  /** Undefined without timing. */
  private readonly pace: Pace | undefined;
  private pausedAt = 0;
  private dueAt = 0;
  private wake: (() => void) | undefined;

  constructor(
    private readonly path: string,
    private readonly options: PlayOptions,
  ) {
    this.pace = options.speed === Infinity ? undefined : new Pace(options.speed);
  }

  /** Milliseconds until the next frame is due. */
  get waitMs(): number {
    return Math.max(0, this.dueAt - performance.now());
  }

  pause(): void {
    if (this.state === "playing") {
      this.state = "paused";
      this.pausedAt = performance.now();
    }
  }

  resume(): void {
    if (this.state !== "paused") return;
    this.pace?.delay(performance.now() - this.pausedAt);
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
      const before = this.frames;
      await this.playOnce();
      if (this.isStopped()) return;
      this.passes++;
      if (!this.options.loop || this.frames === before) return;
      this.pace?.beginAgain();
    }
  }

  private async playOnce(): Promise<void> {
    const { channel, timeZone } = this.options;
    const onWarning = (text: string): void => (this.passes === 0 ? this.options.onWarning(text) : undefined);
    const longGaps = new ReportOnce<string>({
      kindOf: (text) => text,
      onFirst: onWarning,
      limit: GAP_WARNINGS,
    });
    this.progress = 0;
    let fractionRead = 0;
    for await (const batch of readLogBatches(this.path, {
      channel,
      timeZone,
      onWarning,
      onProgress: (fraction) => (fractionRead = fraction),
    })) {
      const step = (fractionRead - this.progress) / batch.length;
      for (const frame of batch) {
        this.progress += step;
        this.pace?.advance(frame.timestamp);
        let wait = this.waitForFrame();
        if (wait >= LONG_GAP_MS && wait < Infinity)
          longGaps.add(
            `The replay waits ${roughDuration(wait)} after frame ${this.frames}. If the recorder's clock was set there, split the log or play it without timing`,
          );
        for (; wait > TIMER_SLACK_MS; wait = this.waitForFrame())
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

  private waitForFrame(): number {
    if (this.state !== "playing") return this.state === "paused" ? Infinity : 0;
    return this.pace?.wait() ?? 0;
  }

  private sleep(ms: number): Promise<void> {
    this.dueAt = performance.now() + ms;
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.min(Math.round(ms), MAX_TIMER_MS));
      this.wake = (): void => {
        clearTimeout(timer);
        this.dueAt = 0;
        resolve();
      };
    });
  }
}
