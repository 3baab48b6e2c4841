import type { Clock } from "../../base/clock";
import { CanError, type ErrorCode } from "../../base/errors";
import type { SendCallback } from "../../bus/transmit-queue";

/** The jobs behind one that fails so would only fail in the same way, each a second later. */
const BUS_FAULTS: readonly ErrorCode[] = ["CAN_SEND_TIMEOUT", "CAN_BUS_UNAVAILABLE"];

/** Runs jobs one at a time, in order. */
export class JobQueue<Job extends { done: SendCallback }> {
  current: Job | undefined;
  private readonly waiting: { job: Job; deadline: number }[] = [];
  private currentDeadline = 0;
  private isAdvancing = false;

  constructor(
    private readonly clock: Clock,
    private readonly maxWait: number,
    private readonly begin: (job: Job) => void,
    private readonly onIdle?: () => void,
  ) {}

  has(test: (job: Job) => boolean): boolean {
    return (this.current !== undefined && test(this.current)) || this.waiting.some(({ job }) => test(job));
  }

  add(job: Job): void {
    this.waiting.push({ job, deadline: this.clock.now() + this.maxWait });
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

  /** Ends the current job if it has waited too long to be begun. */
  failIfStale(): boolean {
    if (this.clock.now() <= this.currentDeadline) return false;
    const cause = `Not sent within ${this.maxWait} ms: the messages before it took too long`;
    const job = this.current;
    this.current = undefined;
    job?.done(new CanError("CAN_SEND_TIMEOUT", cause));
    this.advance();
    return true;
  }

  failAll(error: Error): void {
    const jobs = [this.current, ...this.waiting.splice(0).map(({ job }) => job)];
    this.current = undefined;
    for (const job of jobs) job?.done(error);
  }

  // A loop, because a job can end within the call that begins it.
  private advance(): void {
    if (this.isAdvancing) return;
    this.isAdvancing = true;
    while (!this.current) {
      const next = this.waiting.shift();
      if (!next) break;
      [this.current, this.currentDeadline] = [next.job, next.deadline];
      if (!this.failIfStale()) this.begin(next.job);
    }
    this.isAdvancing = false;
    if (!this.current) this.onIdle?.();
  }
}
