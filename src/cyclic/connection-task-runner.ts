import { identityOf, problemOf } from "../base/errors";
import { ReportOnce } from "../base/report-once";
import type { Connection } from "../bus/connection";
import type { CanFrame } from "../frame/frame";
import type { TaskPlan } from "./periodic-task";
import { TimedTaskRunner, type Outlet } from "./task-runner";
import type { Scheduler } from "./scheduler";

/** A frame may wait its period, since a newer one is due then, but a hiccup must not fail it. */
const LEAST_WAIT_MS = 100;

/** The text of a timeout differs with the message's period, but its cause does not. */
function causeOf(error: Error): string {
  const { code } = problemOf(error);
  return code === "CAN_SEND_TIMEOUT" ? code : identityOf(error);
}

class BusOutlet implements Outlet {
  /** The run of failures that each message is in. */
  private readonly failing = new Map<string, { first: Error; last: Error }>();
  private readonly running = new Set<string>();
  private readonly reports: ReportOnce<Error>;
  private readonly waiting = new Map<string, CanFrame>();

  constructor(
    private readonly connection: Connection,
    onError: (error: Error) => void,
    private readonly isPaused: () => boolean,
  ) {
    this.reports = new ReportOnce({ kindOf: causeOf, onFirst: onError });
  }

  get problem(): Error | undefined {
    const [run] = this.failing.values();
    return run?.last;
  }

  private get isUp(): boolean {
    return this.connection.state === "connected" && !this.connection.error;
  }

  isReady({ key }: TaskPlan): boolean {
    return this.isUp && !this.isPaused() && !this.waiting.has(key);
  }

  send(frame: CanFrame, { key, period }: TaskPlan): void {
    this.running.add(key);
    this.waiting.set(key, frame);
    const isWanted = (): boolean => this.waiting.get(key) === frame && !this.isPaused();
    const makeRoom = (): void => {
      if (this.waiting.get(key) === frame) this.waiting.delete(key);
    };
    let isHandedOver = false;
    // A confirmation can take longer than a cycle, and must not hold up the next one.
    const onHandedOver = (): void => {
      isHandedOver = true;
      makeRoom();
    };
    const done = (error?: Error): void => {
      const stillCounts = isHandedOver ? this.running.has(key) : isWanted();
      // An outage and a pause are reported as such.
      const isOwnFailure = error && stillCounts && this.isUp;
      makeRoom();
      this.noteResult(key, isOwnFailure ? error : undefined);
    };
    this.connection.send([frame], done, { maxAge: Math.max(period, LEAST_WAIT_MS), isWanted, onHandedOver });
  }

  withdraw({ key }: TaskPlan): void {
    this.running.delete(key);
    this.waiting.delete(key);
    this.noteResult(key, undefined);
  }

  /** A cause is reported once for each run of failures, not once a cycle or once a message. */
  private noteResult(key: string, error: Error | undefined): void {
    const run = this.failing.get(key);
    if (error) this.failing.set(key, { first: run?.first ?? error, last: error });
    else this.failing.delete(key);
    const hasBegunOrEnded = (run === undefined) !== (error === undefined);
    if (hasBegunOrEnded) this.reports.replace([...this.failing.values()].map(({ first }) => first));
  }
}

/** Sends cycles on a connection. Those that are due in an outage or a pause are left out. */
export class ConnectionTaskRunner extends TimedTaskRunner {
  private readonly busOutlet: BusOutlet;

  constructor(
    connection: Connection,
    onError: (error: Error) => void,
    isPaused: () => boolean,
    scheduler: Scheduler,
  ) {
    const outlet = new BusOutlet(connection, onError, isPaused);
    super(outlet, scheduler);
    this.busOutlet = outlet;
    // The first cycle is due when the device is open, and not lost to its opening.
    if (connection.state === "connecting") connection.once("state", scheduler.hold());
  }

  /** Why frames fail, for as long as some do. */
  get problem(): Error | undefined {
    return this.busOutlet.problem;
  }
}
