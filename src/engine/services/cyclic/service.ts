import { constants, getPriority, setPriority } from "node:os";
import { SYSTEM_CLOCK } from "../../../base/clock";
import { type Problem, problemOf } from "../../../base/errors";
import { ConnectionTaskRunner } from "../../../cyclic/connection-task-runner";
import { Scheduler } from "../../../cyclic/scheduler";
import { machineTime } from "../../ipc/machine-time";
import { pack } from "../../ipc/packed-data";
import type { Service, ServiceContext, ServiceKind } from "../service";
import { type CyclicCommand, unpackChange } from "./command";

/** A busy machine keeps any process waiting for tens of milliseconds now and then. That must not cost a cycle. */
const CATCH_UP_MS = 100;
/** The state can change with every cycle, so it is looked at now and then. */
const LOOK_MS = 100;

export interface CyclicState {
  skipped: number;
  problem?: Problem | undefined;
}

function goBeforeOtherProcesses(): void {
  try {
    setPriority(Math.min(getPriority(), constants.priority.PRIORITY_ABOVE_NORMAL));
  } catch {
    // Most users may not, and cycles are then only a little less punctual.
  }
}

/** Sends the cyclic messages of one node. */
class CyclicService implements Service<CyclicCommand> {
  private readonly runner: ConnectionTaskRunner;
  private readonly timer = setInterval(() => this.showState(), LOOK_MS).unref();
  private shownSkipped = 0;
  private shownProblem: Error | undefined;

  constructor(private readonly context: ServiceContext) {
    const { connection, isInEngine, isPaused, post } = context;
    const onError = (error: Error): void => post({ type: "error", problem: problemOf(error) });
    const scheduler = new Scheduler(SYSTEM_CLOCK, isInEngine ? CATCH_UP_MS : 0);
    this.runner = new ConnectionTaskRunner(connection, onError, isPaused, scheduler);
    if (isInEngine) goBeforeOtherProcesses();
  }

  obey({ plans, changes, freshUntil }: CyclicCommand): void {
    const unpacked = changes.map(unpackChange);
    const timeLeft = freshUntil === undefined ? undefined : freshUntil - machineTime();
    if (plans) this.runner.load(plans, unpacked, timeLeft);
    else this.runner.change(unpacked, timeLeft);
  }

  close(): void {
    clearInterval(this.timer);
    this.runner.close();
  }

  private showState(): void {
    const { skipped, problem } = this.runner;
    // In a pause nobody reads the states, and they would pile up.
    if (this.context.isPaused() || (skipped === this.shownSkipped && problem === this.shownProblem)) return;
    this.shownSkipped = skipped;
    this.shownProblem = problem;
    const state: CyclicState = { skipped, problem: problem && problemOf(problem) };
    this.context.post({ type: "state", state: pack(state) });
  }
}

export const cyclicService: ServiceKind = { create: (context) => new CyclicService(context) };
