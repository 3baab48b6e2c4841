import { errorOf } from "../../../base/errors";
import type { BusTaskRunner } from "../../../cyclic/connection-task-runner";
import type { TaskChange, TaskPlan } from "../../../cyclic/periodic-task";
import { machineTime } from "../../ipc/machine-time";
import { type Command, type RunnerReport, packChange } from "../../ipc/control-messages";

export interface RunnerLink {
  /** False if there is no engine to tell. */
  tell(command: Command): boolean;
  whenObeyed(done: () => void): void;
  forget(): void;
}

/** Stands in for a task runner in the engine. It remembers what was asked for, to tell an engine that is started again. */
export class RemoteTaskRunner implements BusTaskRunner {
  skipped = 0;
  problem: Error | undefined;
  private skippedBefore = 0;
  private plans: readonly TaskPlan[] = [];
  private freshUntil: number | undefined;
  private readonly requested = new Map<string, TaskChange>();

  constructor(
    private readonly id: number,
    private readonly link: RunnerLink,
    readonly onError: (error: Error) => void,
  ) {}

  get isSending(): boolean {
    return [...this.requested.values()].some(({ isRunning }) => isRunning);
  }

  load(plans: readonly TaskPlan[], changes: readonly TaskChange[], timeLeft?: number): void {
    this.plans = plans;
    const keys = new Set(plans.map(({ key }) => key));
    for (const key of this.requested.keys()) if (!keys.has(key)) this.requested.delete(key);
    this.tell(changes, timeLeft, plans);
  }

  change(changes: readonly TaskChange[], timeLeft?: number): void {
    this.tell(changes, timeLeft);
  }

  private tell(changes: readonly TaskChange[], timeLeft?: number, plans?: readonly TaskPlan[]): void {
    if (timeLeft !== undefined) this.freshUntil = machineTime() + timeLeft;
    const isTold = this.link.tell({
      type: "cycle",
      runnerId: this.id,
      plans,
      changes: changes.map(packChange),
      freshUntil: this.freshUntil,
    });
    for (const change of changes) {
      const requested = { ...this.requested.get(change.key), ...change };
      // A fault of so many cycles must not happen a second time.
      if (isTold && requested.fault?.cycles !== undefined) delete requested.fault;
      this.requested.set(change.key, requested);
    }
  }

  /** For a new engine, after `outageMs` with none. */
  restore(outageMs: number): void {
    const running = this.plans.filter(({ key }) => this.requested.get(key)?.isRunning);
    this.skipped += running.reduce((sum, { period }) => sum + Math.floor(outageMs / period), 0);
    this.skippedBefore = this.skipped;
    this.problem = undefined;
    this.tell([...this.requested.values()], undefined, this.plans);
  }

  take({ skipped, problem, errors }: RunnerReport): void {
    this.skipped = this.skippedBefore + skipped;
    this.problem = problem && errorOf(problem);
    for (const error of errors) this.onError(errorOf(error));
  }

  whenObeyed(done: () => void): void {
    this.link.whenObeyed(done);
  }

  close(): void {
    this.link.tell({ type: "removeRunner", runnerId: this.id });
    this.link.forget();
  }
}
