import { errorOf } from "../../base/errors";
import type { BusCycleRunner } from "../../cyclic/connection-task-runner";
import type { CycleChange, CyclePlan } from "../../cyclic/periodic-task";
import { machineTime } from "../wire/machine-time";
import { type Command, type CyclerReport, packChange } from "../wire/messages";

export interface CyclerLink {
  /** False if there is no engine to tell. */
  tell(command: Command): boolean;
  whenObeyed(done: () => void): void;
  forget(): void;
}

/** Stands in for a cycler in the engine. It remembers what was asked for, to tell an engine that is started again. */
export class RemoteCycler implements BusCycleRunner {
  skipped = 0;
  problem: Error | undefined;
  private skippedBefore = 0;
  private plans: readonly CyclePlan[] = [];
  private freshUntil: number | undefined;
  private readonly asked = new Map<string, CycleChange>();

  constructor(
    private readonly id: number,
    private readonly link: CyclerLink,
    readonly onError: (error: Error) => void,
  ) {}

  get isSending(): boolean {
    return [...this.asked.values()].some(({ isRunning }) => isRunning);
  }

  load(plans: readonly CyclePlan[], changes: readonly CycleChange[], timeLeft?: number): void {
    this.plans = plans;
    const keys = new Set(plans.map(({ key }) => key));
    for (const key of this.asked.keys()) if (!keys.has(key)) this.asked.delete(key);
    this.tell(changes, timeLeft, plans);
  }

  change(changes: readonly CycleChange[], timeLeft?: number): void {
    this.tell(changes, timeLeft);
  }

  private tell(changes: readonly CycleChange[], timeLeft?: number, plans?: readonly CyclePlan[]): void {
    if (timeLeft !== undefined) this.freshUntil = machineTime() + timeLeft;
    const isTold = this.link.tell({
      type: "cycle",
      cycler: this.id,
      plans,
      changes: changes.map(packChange),
      freshUntil: this.freshUntil,
    });
    for (const change of changes) {
      const asked = { ...this.asked.get(change.key), ...change };
      // A fault of so many cycles must not happen a second time.
      if (isTold && asked.fault?.cycles !== undefined) delete asked.fault;
      this.asked.set(change.key, asked);
    }
  }

  /** For a new engine, after `outageMs` with none. */
  restore(outageMs: number): void {
    const running = this.plans.filter(({ key }) => this.asked.get(key)?.isRunning);
    this.skipped += running.reduce((sum, { period }) => sum + Math.floor(outageMs / period), 0);
    [this.skippedBefore, this.problem] = [this.skipped, undefined];
    this.tell([...this.asked.values()], undefined, this.plans);
  }

  take({ skipped, problem, errors }: CyclerReport): void {
    this.skipped = this.skippedBefore + skipped;
    this.problem = problem && errorOf(problem);
    for (const error of errors) this.onError(errorOf(error));
  }

  whenObeyed(done: () => void): void {
    this.link.whenObeyed(done);
  }

  close(): void {
    this.link.tell({ type: "removeCycler", cycler: this.id });
    this.link.forget();
  }
}
