import { type Problem, problemOf } from "../../base/errors";
import type { Connection } from "../../bus/connection";
import { BusCycler } from "../../rig/bus-cycler";
import { whenOverdue } from "../../rig/deadline";
import { SYSTEM_CLOCK } from "../../rig/scheduler";
import { type Command, type CyclerReport, unpackChange } from "../wire/messages";

const MOST_UNTOLD_ERRORS = 1000;

/** The engine's cyclic senders. They pause when Node-RED has been silent for too long. */
export class Cyclers {
  isPaused = false;
  private isHalted = false;
  private heardAt = 0;
  private readonly all = new Map<number, { runner: BusCycler; errors: Problem[] }>();

  /** `onNews` is called when there is a pause or an error to report. */
  constructor(
    private readonly connection: Connection,
    private readonly onNews: () => void,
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
      this.onNews();
    };
    whenOverdue(SYSTEM_CLOCK, () => this.heardAt + this.connection.configuration.stallLimit, pause);
  }

  command({ cycler, plans, changes }: Extract<Command, { type: "cycle" }>): void {
    const runner = this.all.get(cycler)?.runner ?? this.add(cycler);
    if (plans) runner.load(plans, changes.map(unpackChange));
    else runner.change(changes.map(unpackChange));
  }

  private add(cycler: number): BusCycler {
    const errors: Problem[] = [];
    const onError = (error: Error): void => {
      if (errors.length < MOST_UNTOLD_ERRORS) errors.push(problemOf(error));
      this.onNews();
    };
    const runner = new BusCycler(this.connection, onError, () => this.isPaused || this.isHalted);
    this.all.set(cycler, { runner, errors });
    return runner;
  }

  remove(cycler: number): void {
    this.all.get(cycler)?.runner.close();
    this.all.delete(cycler);
  }

  takeReports(): CyclerReport[] {
    return [...this.all].map(([cycler, { runner, errors }]) => ({
      cycler,
      skipped: runner.skipped,
      problem: runner.problem && problemOf(runner.problem),
      errors: errors.splice(0),
    }));
  }
}
