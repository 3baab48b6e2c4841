import { type Clock, SYSTEM_CLOCK, TIMER_SLACK_MS } from "../base/clock";

export interface Scheduled {
  readonly period: number;
  /** `skipped` is how many of its deadlines a stall has made it miss. */
  run(skipped: number): void;
}

interface Slot {
  /** On the task's grid. */
  deadline: number;
  /** Later than the deadline while it catches up. */
  runAt: number;
}

/**
 * Runs tasks on absolute deadlines, from one timer: no drift, and no burst to catch up after a stall.
 * A delay of up to `catchUpMs` is no stall: the runs that it held up follow, half a period apart.
 */
export class Scheduler {
  private readonly slots = new Map<Scheduled, Slot>();
  private timer: { runAt: number; cancel(): void } | undefined;
  private isHeld = false;

  constructor(
    readonly clock: Clock = SYSTEM_CLOCK,
    private readonly catchUpMs = 0,
  ) {}

  /** Tasks that are scheduled already keep their deadlines. */
  add(tasks: readonly Scheduled[]): void {
    const now = this.clock.now();
    for (const task of tasks) if (!this.slots.has(task)) this.slots.set(task, { deadline: now, runAt: now });
    this.arm();
  }

  remove(tasks: readonly Scheduled[]): void {
    for (const task of tasks) this.slots.delete(task);
    this.arm();
  }

  /** Nothing runs until the function that it returns is called, and the tasks' grids begin then. */
  hold(): () => void {
    this.isHeld = true;
    return () => {
      const tasks = [...this.slots.keys()];
      this.isHeld = false;
      this.slots.clear();
      this.add(tasks);
    };
  }

  /** A timer that is early enough is left alone. Set afresh at each change, it would never run in a flood of them. */
  private arm(): void {
    let runAt = Infinity;
    if (!this.isHeld) for (const slot of this.slots.values()) runAt = Math.min(runAt, slot.runAt);
    const now = this.clock.now();
    if (this.timer && runAt < Infinity && this.timer.runAt <= Math.max(runAt, now + 1)) return;
    this.timer?.cancel();
    this.timer = undefined;
    if (runAt === Infinity) return;
    const delay = Math.max(1, Math.round(runAt - now));
    this.timer = { runAt, cancel: this.clock.after(delay, () => this.runDue()) };
  }

  private runDue(): void {
    this.timer = undefined;
    const now = this.clock.now();
    for (const [task, slot] of this.slots) {
      if (slot.runAt > now + TIMER_SLACK_MS) continue;
      const late = now - slot.deadline;
      const { period } = task;
      const isCatchingUp = late <= this.catchUpMs;
      // After a stall it rejoins the old grid, at least half a period from this run.
      const skipped = late < period || isCatchingUp ? 0 : Math.round(late / period);
      slot.deadline += (skipped + 1) * period;
      slot.runAt = isCatchingUp ? Math.max(slot.deadline, now + period / 2) : slot.deadline;
      task.run(skipped);
    }
    this.arm();
  }
}
