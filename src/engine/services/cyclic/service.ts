import { constants, getPriority, setPriority } from "node:os";
import { type Problem, problemOf } from "../../../base/errors";
import type { Connection } from "../../../bus/connection";
import { ConnectionTaskRunner } from "../../../cyclic/connection-task-runner";
import { whenOverdue } from "../../../base/deadline";
import { SYSTEM_CLOCK } from "../../../base/clock";
import { Scheduler } from "../../../cyclic/scheduler";
import { machineTime } from "../../ipc/machine-time";
import { type Command, type RunnerReport, unpackChange } from "../../ipc/control-messages";

const MOST_UNTOLD_ERRORS = 1000;
/** A busy machine keeps any process waiting for tens of milliseconds now and then. That must not cost a cycle. */
const CATCH_UP_MS = 100;

function goBeforeOtherProcesses(): void {
  try {
    setPriority(Math.min(getPriority(), constants.priority.PRIORITY_ABOVE_NORMAL));
  } catch {
    // Most users may not, and cycles are then only a little less punctual.
  }
}

/** The engine's cyclic senders. They pause when Node-RED has been silent for too long. */
export class TaskRunners {
  isPaused = false;
  private isHalted = false;
  private heardAt = 0;
  private readonly all = new Map<number, { runner: ConnectionTaskRunner; errors: Problem[] }>();

  /** `onChange` is called when there is a pause or an error to report. */
  constructor(
    private readonly connection: Connection,
    private readonly onChange: () => void,
  ) {
    this.watchMaster();
  }

  get hasErrors(): boolean {
    return [...this.all.values()].some(({ errors }) => errors.length > 0);
  }

  hearMaster(): void {
    this.heardAt = SYSTEM_CLOCK.now();
  }

  resume(): void {
    if (!this.isPaused) return;
    this.isPaused = false;
    this.watchMaster();
  }

  /** For good: the process is going to end. */
  halt(): void {
    this.isHalted = true;
  }

  private watchMaster(): void {
    this.hearMaster();
    const pause = (): void => {
      this.isPaused = true;
      this.onChange();
    };
    whenOverdue(SYSTEM_CLOCK, () => this.heardAt + this.connection.configuration.stallLimit, pause);
  }

  command({ runnerId, plans, changes, freshUntil }: Extract<Command, { type: "cycle" }>): void {
    const runner = this.all.get(runnerId)?.runner ?? this.add(runnerId);
    const unpacked = changes.map(unpackChange);
    const timeLeft = freshUntil === undefined ? undefined : freshUntil - machineTime();
    if (plans) runner.load(plans, unpacked, timeLeft);
    else runner.change(unpacked, timeLeft);
  }

  private add(runnerId: number): ConnectionTaskRunner {
    const errors: Problem[] = [];
    const onError = (error: Error): void => {
      if (errors.length < MOST_UNTOLD_ERRORS) errors.push(problemOf(error));
      this.onChange();
    };
    const isPaused = (): boolean => this.isPaused || this.isHalted;
    const runner = new ConnectionTaskRunner(
      this.connection,
      onError,
      isPaused,
      new Scheduler(SYSTEM_CLOCK, CATCH_UP_MS),
    );
    goBeforeOtherProcesses();
    this.all.set(runnerId, { runner, errors });
    return runner;
  }

  remove(runnerId: number): void {
    this.all.get(runnerId)?.runner.close();
    this.all.delete(runnerId);
  }

  takeReports(): RunnerReport[] {
    return [...this.all].map(([runnerId, { runner, errors }]) => ({
      runnerId,
      skipped: runner.skipped,
      problem: runner.problem && problemOf(runner.problem),
      errors: errors.splice(0),
    }));
  }
}
