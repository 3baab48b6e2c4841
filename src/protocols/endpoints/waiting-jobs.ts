import type { Clock } from "../../base/clock";
import { CanError } from "../../base/errors";
import type { Job } from "./endpoint";
import { Expiry } from "../../base/expiry";

export type Waiter = Pick<Job<unknown>, "done" | "waited">;

export interface WaitRules {
  maxWait: number;
  /** What a job that fails has waited for. */
  cause: string;
  /** Some jobs have failed. */
  onExpired?(): void;
}

/** Jobs that have not begun, in order. Each fails when its own time is up, wherever it stands. */
export class WaitingJobs<Kind extends Waiter> {
  /** No job is overdue until then. */
  earliest = Infinity;
  private entries: { job: Kind; deadline: number }[] = [];
  private readonly expiry: Expiry;

  constructor(
    private readonly clock: Clock,
    private readonly rules: WaitRules,
  ) {
    this.expiry = new Expiry(clock, this);
  }

  get isEmpty(): boolean {
    return this.entries.length === 0;
  }

  has(test: (job: Kind) => boolean): boolean {
    return this.entries.some(({ job }) => test(job));
  }

  add(job: Kind): void {
    const deadline = this.clock.now() + this.rules.maxWait - (job.waited ?? 0);
    this.entries.push({ job, deadline });
    this.earliest = Math.min(this.earliest, deadline);
    this.expiry.watch();
  }

  /** The first job that is still in time, and how long it has waited in all. */
  takeNext(): { job: Kind; waited: number } | undefined {
    const now = this.clock.now();
    // After a stall, the timer may not have run yet.
    if (now > this.earliest) this.expire(now);
    const next = this.entries.shift();
    this.restIfEmpty();
    return next && { job: next.job, waited: now - next.deadline + this.rules.maxWait };
  }

  takeAll(): Kind[] {
    const jobs = this.entries.splice(0).map(({ job }) => job);
    this.restIfEmpty();
    return jobs;
  }

  expire(now: number): void {
    const { maxWait, cause } = this.rules;
    const overdue = this.entries.filter(({ deadline }) => now > deadline);
    this.entries = this.entries.filter(({ deadline }) => now <= deadline);
    this.earliest = this.entries.reduce((earliest, { deadline }) => Math.min(earliest, deadline), Infinity);
    for (const { job } of overdue)
      job.done(new CanError("CAN_SEND_TIMEOUT", `Not sent within ${maxWait} ms: ${cause}`));
    if (overdue.length > 0) this.rules.onExpired?.();
  }

  private restIfEmpty(): void {
    if (!this.isEmpty) return;
    this.earliest = Infinity;
    this.expiry.cancel();
  }
}
