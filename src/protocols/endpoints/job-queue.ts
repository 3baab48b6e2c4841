import type { Clock } from "../../base/clock";
import { CanError, type ErrorCode } from "../../base/errors";
import { type Waiter, WaitingJobs } from "./waiting-jobs";

/** The jobs behind one that fails so would only fail in the same way, each a second later. */
const BUS_FAULTS: readonly ErrorCode[] = ["CAN_SEND_TIMEOUT", "CAN_BUS_UNAVAILABLE"];

export interface QueueHooks {
  /** No job runs or waits. A turn that was asked for is not needed any more. */
  onIdle?(): void;
  /** For jobs that must also wait for those of other queues. It calls `granted` when one may begin. */
  askForTurn?(granted: () => void): void;
}

/** Runs jobs one at a time, in order. */
export class JobQueue<Job extends Waiter> {
  /** The one that has begun. */
  current: Job | undefined;
  private readonly waiting: WaitingJobs<Job>;
  private turn: { isGranted: boolean } | undefined;
  private isAdvancing = false;

  constructor(
    clock: Clock,
    maxWait: number,
    private readonly begin: (job: Job) => void,
    private readonly hooks: QueueHooks = {},
  ) {
    const cause = "the messages before it took too long";
    this.waiting = new WaitingJobs(clock, { maxWait, cause, onExpired: () => this.advance() });
  }

  get isIdle(): boolean {
    return !this.current && this.waiting.isEmpty;
  }

  has(test: (job: Job) => boolean): boolean {
    return (this.current !== undefined && test(this.current)) || this.waiting.has(test);
  }

  add(job: Job): void {
    this.waiting.add(job);
    this.advance();
  }

  /** Ends the current job. */
  readonly finish = (error?: Error): void => {
    const job = this.current;
    this.current = undefined;
    job?.done(error);
    if (error instanceof CanError && BUS_FAULTS.includes(error.code)) this.failAll(error);
    this.advance();
  };

  failAll(error: Error): void {
    const jobs = [this.current, ...this.waiting.takeAll()];
    this.current = undefined;
    this.turn = undefined;
    for (const job of jobs) job?.done(error);
  }

  // A loop, because a job can end within the call that begins it.
  private advance(): void {
    if (this.isAdvancing) return;
    this.isAdvancing = true;
    while (!this.current && !this.waiting.isEmpty && this.hasTurn()) {
      this.turn = undefined;
      this.current = this.waiting.takeNext()?.job;
      if (this.current) this.begin(this.current);
    }
    this.isAdvancing = false;
    if (!this.isIdle) return;
    this.turn = undefined;
    this.hooks.onIdle?.();
  }

  /** Asks for it, unless that has been done. */
  private hasTurn(): boolean {
    if (!this.hooks.askForTurn) return true;
    if (this.turn) return this.turn.isGranted;
    const turn = { isGranted: false };
    this.turn = turn;
    this.hooks.askForTurn(() => {
      turn.isGranted = true;
      this.advance();
    });
    return turn.isGranted;
  }
}
