import { type CanError, errorOf } from "../../../base/errors";
import type { TaskChange, TaskPlan } from "../../../cyclic/periodic-task";
import type { TaskRunner } from "../../../cyclic/task-runner";
import { machineTime } from "../../ipc/machine-time";
import { unpack } from "../../ipc/packed-data";
import type { Note } from "../notes";
import { ServiceHandle, type ServiceLine } from "../service-handle";
import { type CyclicCommand, packChange } from "./command";
import type { CyclicState } from "./service";

/** The task runner of a bus. It remembers what was asked for, to tell an engine that is started again. */
export class CyclicHandle extends ServiceHandle<CyclicCommand> implements TaskRunner {
  skipped = 0;
  /** Why frames fail, for as long as some do. */
  problem: Error | undefined;
  private skippedBefore = 0;
  private plans: readonly TaskPlan[] = [];
  private freshUntil: number | undefined;
  private readonly requested = new Map<string, TaskChange>();

  /** `onError` hears of frames that fail, and of a pause in a stall. */
  constructor(
    line: ServiceLine,
    private readonly onError: (error: Error) => void,
  ) {
    super(line, { kind: "cyclic" });
  }

  load(plans: readonly TaskPlan[], changes: readonly TaskChange[], timeLeft?: number): void {
    this.plans = plans;
    const keys = new Set(plans.map(({ key }) => key));
    for (const key of this.requested.keys()) if (!keys.has(key)) this.requested.delete(key);
    this.send(plans, changes, this.allow(timeLeft));
  }

  change(changes: readonly TaskChange[], timeLeft?: number): void {
    this.send(undefined, changes, this.allow(timeLeft));
  }

  close(): void {
    this.remove();
  }

  override onStall(error: CanError): void {
    const isSending = [...this.requested.values()].some(({ isRunning }) => isRunning);
    if (isSending && !this.isClosed) this.onError(error);
  }

  protected restore(outageMs: number): void {
    const running = this.plans.filter(({ key }) => this.requested.get(key)?.isRunning);
    this.skipped += running.reduce((sum, { period }) => sum + Math.floor(outageMs / period), 0);
    this.skippedBefore = this.skipped;
    this.problem = undefined;
    this.send(this.plans, [...this.requested.values()], this.freshUntil);
  }

  protected hear(note: Note): void {
    if (note.type === "error") this.onError(errorOf(note.problem));
    if (note.type !== "state" || note.state === undefined) return;
    const { skipped, problem } = unpack(note.state) as CyclicState;
    this.skipped = this.skippedBefore + skipped;
    this.problem = problem && errorOf(problem);
  }

  /** Gives the new deadline, if there is one. */
  private allow(timeLeft: number | undefined): number | undefined {
    if (timeLeft === undefined) return undefined;
    this.freshUntil = machineTime() + timeLeft;
    return this.freshUntil;
  }

  private send(plans: CyclicCommand["plans"], changes: readonly TaskChange[], freshUntil?: number): void {
    // A virtual bus has no pipe to cross, and no engine that could end.
    if (!this.line.isInEngine) return void this.tell({ plans, changes, freshUntil });
    const isTold = this.tell({ plans, changes: changes.map(packChange), freshUntil });
    for (const change of changes) {
      const requested = { ...this.requested.get(change.key), ...change };
      // A fault of so many cycles must not happen a second time.
      if (isTold && requested.fault?.cycles !== undefined) delete requested.fault;
      this.requested.set(change.key, requested);
    }
  }
}
