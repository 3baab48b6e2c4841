import { MAX_TIMER_MS, TIMER_SLACK_MS } from "../base/clock";

/** What the scheduler needs of time, so that a test can supply its own. */
export interface Clock {
  now(): number;
  /** Returns the function that cancels it. */
  after(ms: number, action: () => void): () => void;
}

export const SYSTEM_CLOCK: Clock = {
  now: () => performance.now(),
  after(ms, action) {
    const timer = setTimeout(action, Math.min(ms, MAX_TIMER_MS));
    return () => clearTimeout(timer);
  },
};

export interface Task {
  readonly period: number;
  /** `skipped` is how many of its deadlines a stall has made it miss. */
  run(skipped: number): void;
}

/** Runs tasks on absolute deadlines, from one timer: no drift, and no burst to catch up after a stall. */
export class Scheduler {
  private readonly deadlines = new Map<Task, number>();
  private cancel: (() => void) | undefined;

  constructor(private readonly clock: Clock = SYSTEM_CLOCK) {}

  /** Tasks that are scheduled already keep their deadlines. */
  add(tasks: readonly Task[]): void {
    const now = this.clock.now();
    for (const task of tasks) if (!this.deadlines.has(task)) this.deadlines.set(task, now);
    this.arm();
  }

  remove(tasks: readonly Task[]): void {
    for (const task of tasks) this.deadlines.delete(task);
    this.arm();
  }

  private arm(): void {
    this.cancel?.();
    let earliest = Infinity;
    for (const deadline of this.deadlines.values()) earliest = Math.min(earliest, deadline);
    const delay = Math.max(1, Math.round(earliest - this.clock.now()));
    this.cancel = earliest === Infinity ? undefined : this.clock.after(delay, () => this.runDue());
  }

  private runDue(): void {
    const now = this.clock.now();
    for (const [task, deadline] of this.deadlines) {
      if (deadline > now + TIMER_SLACK_MS) continue;
      // After a stall it rejoins the old grid, at least half a period from this run.
      const periodsLate = (now - deadline) / task.period;
      const skipped = periodsLate < 1 ? 0 : Math.round(periodsLate);
      this.deadlines.set(task, deadline + (skipped + 1) * task.period);
      task.run(skipped);
    }
    this.arm();
  }
}
