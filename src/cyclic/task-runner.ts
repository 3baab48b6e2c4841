import { TIMER_SLACK_MS } from "../base/clock";
import type { CanFrame } from "../frame/frame";
import { PeriodicTask, type TaskChange, type TaskPlan } from "./periodic-task";
import { whenOverdue } from "../base/deadline";
import { Scheduler, type Scheduled } from "./scheduler";

/** What a `CyclicSender` commands: a `TimedTaskRunner`, or the handle of one that runs beside a bus's connection. */
export interface TaskRunner {
  /** Cycles that were left out, in stalls and while the outlet was not ready. */
  readonly skipped: number;
  /** Replaces the messages. One whose key was there before keeps its counter, its fault and its schedule. */
  load(plans: readonly TaskPlan[], changes: readonly TaskChange[], timeLeft?: number): void;
  /** After `timeLeft` ms the frames of all messages are too old to send, unless a later call gives more time. */
  change(changes: readonly TaskChange[], timeLeft?: number): void;
  /** Calls back once the commands so far are in force. */
  whenObeyed(done: () => void): void;
  close(): void;
}

/** Where frames go. */
export interface Outlet {
  /** False skips the cycle, so that frames do not pile up and then come in a burst. */
  isReady(plan: TaskPlan): boolean;
  send(frame: CanFrame, plan: TaskPlan): void;
  /** The message has stopped, so a frame of it that still waits must not go. */
  withdraw?(plan: TaskPlan): void;
}

interface Entry extends Scheduled {
  task: PeriodicTask;
}

/** Sends frames at their cycle times. It needs no database, and does not know in which process it runs. */
export class TimedTaskRunner implements TaskRunner {
  skipped = 0;
  private readonly entries = new Map<string, Entry>();
  private freshUntil = Infinity;
  /** It runs from when `freshUntil` is set until a moment after that has passed. */
  private cancelExpiry: (() => void) | undefined;

  constructor(
    private readonly outlet: Outlet,
    private readonly scheduler = new Scheduler(),
  ) {}

  load(plans: readonly TaskPlan[], changes: readonly TaskChange[], timeLeft?: number): void {
    const keys = new Set(plans.map(({ key }) => key));
    const gone = [...this.entries.keys()].filter((key) => !keys.has(key));
    this.change(gone.map((key) => ({ key, isRunning: false })));
    for (const key of gone) this.entries.delete(key);
    for (const plan of plans) {
      const earlier = this.entries.get(plan.key);
      if (earlier) earlier.task.replan(plan);
      else this.entries.set(plan.key, this.entryOf(new PeriodicTask(plan)));
    }
    this.change(changes, timeLeft);
  }

  private entryOf(task: PeriodicTask): Entry {
    return {
      task,
      get period(): number {
        return task.plan.period;
      },
      run: (skipped) => {
        const isStale = this.scheduler.clock.now() >= this.freshUntil;
        if (isStale && !task.hasFallback) return;
        // More time may have been given already, in a command that this process has yet to read.
        const isReady = !(isStale && this.cancelExpiry) && this.outlet.isReady(task.plan);
        this.skipped += isReady ? skipped : skipped + 1;
        const frame = isReady ? task.next(isStale) : undefined;
        if (frame) this.outlet.send(frame, task.plan);
      },
    };
  }

  private allow(timeLeft: number): void {
    const { clock } = this.scheduler;
    const wasStale = clock.now() >= this.freshUntil;
    const freshUntil = clock.now() + timeLeft;
    // The timer follows a deadline that moves later, but not one that moves earlier.
    if (!wasStale && freshUntil < this.freshUntil - TIMER_SLACK_MS) {
      this.cancelExpiry?.();
      this.cancelExpiry = undefined;
    }
    this.freshUntil = freshUntil;
    if (wasStale && timeLeft <= 0) return;
    this.cancelExpiry ??= whenOverdue(clock, () => this.freshUntil, this.expire);
  }

  private readonly expire = (): void => {
    this.cancelExpiry = undefined;
    for (const { task } of this.entries.values()) this.outlet.withdraw?.(task.plan);
  };

  change(changes: readonly TaskChange[], timeLeft?: number): void {
    if (timeLeft !== undefined) this.allow(timeLeft);
    const starting: Entry[] = [];
    const stopping: Entry[] = [];
    for (const change of changes) {
      const entry = this.entries.get(change.key);
      entry?.task.apply(change);
      if (entry && change.isRunning !== undefined) (change.isRunning ? starting : stopping).push(entry);
    }
    for (const { task } of stopping) this.outlet.withdraw?.(task.plan);
    if (stopping.length > 0) this.scheduler.remove(stopping);
    if (starting.length > 0) this.scheduler.add(starting);
  }

  whenObeyed(done: () => void): void {
    done();
  }

  close(): void {
    this.cancelExpiry?.();
    this.load([], []);
  }
}
