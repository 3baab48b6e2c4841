import type { Clock } from "../base/clock";
import { whenOverdue } from "../base/deadline";
import type { Sender } from "../readings/senders";

/** Whether a message still comes, from one sender or from any. */
export class Presence {
  isMissing = false;
  private cancel: (() => void) | undefined;
  private watch: { timeoutMs: number; onMissing: (silentMs: number) => void } | undefined;

  constructor(
    public sender: Sender,
    private readonly clock: Clock,
    private seenAt = clock.now(),
  ) {}

  /** Calls back each time that the silence grows longer than the timeout. */
  start(timeoutMs: number, onMissing: (silentMs: number) => void): void {
    this.watch = { timeoutMs, onMissing };
    this.arm();
  }

  stop(): void {
    this.cancel?.();
    this.watch = undefined;
  }

  /** The silence so far was not the sender's. */
  excuse(): void {
    if (!this.isMissing) this.seenAt = this.clock.now();
  }

  /** If it was missing, this gives for how long. */
  hear(time: number): number | undefined {
    const silentMs = Math.round(time - this.seenAt);
    // A frame from a backlog can be older than the watch, and silence does not count from before that.
    this.seenAt = Math.max(this.seenAt, time);
    if (!this.isMissing) return undefined;
    this.isMissing = false;
    this.arm();
    return silentMs;
  }

  private arm(): void {
    const { watch } = this;
    if (!watch || this.isMissing) return;
    this.cancel = whenOverdue(
      this.clock,
      () => this.seenAt + watch.timeoutMs,
      () => {
        this.isMissing = true;
        watch.onMissing(Math.round(this.clock.now() - this.seenAt));
      },
    );
  }
}
