import { SYSTEM_CLOCK } from "./clock";

const TICK_MS = 20;
/** Timers are this late on any idle machine. */
const USUAL_LATENESS_MS = 2;

/** Calls back once the event loop has looked at every socket again, and handed on what it found. */
export function afterNextPoll(action: () => void): void {
  setImmediate(() => setImmediate(action));
}

/** Tells how long input may have lain unread because this process was busy. The system gives no time of arrival. */
export class StallWatch {
  private tickAt = performance.now();
  /** How late each of the last ticks was. */
  private readonly delays: number[] = [];
  private cancel: (() => void) | undefined;

  /** `turns` is how many turns of the event loop the input can take from the system to the caller. */
  constructor(private readonly turns: number) {
    this.wait();
  }

  /** When input that is handed over now can have come at the earliest, by `performance.now()` and to within a tick. */
  earliestArrival(): number {
    const now = performance.now();
    return now - this.delays.reduce((sum, delay) => sum + delay, this.delayAt(now));
  }

  stop(): void {
    this.cancel?.();
    this.cancel = undefined;
  }

  private delayAt(now: number): number {
    return Math.max(0, now - this.tickAt - TICK_MS - USUAL_LATENESS_MS);
  }

  private wait(): void {
    // By way of an immediate, so that sockets are read between any two ticks.
    this.cancel = SYSTEM_CLOCK.after(TICK_MS, () => setImmediate(this.tick));
  }

  private readonly tick = (): void => {
    if (!this.cancel) return;
    const now = performance.now();
    if (this.delays.push(this.delayAt(now)) > this.turns) this.delays.shift();
    this.tickAt = now;
    this.wait();
  };
}
