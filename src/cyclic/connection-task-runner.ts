import { type Problem, problemOf } from "../base/errors";
import type { Connection } from "../bus/connection";
import type { CanFrame } from "../frame/frame";
import type { TaskPlan } from "./periodic-task";
import { TimedTaskRunner, type TaskRunner, type Outlet } from "./task-runner";
import { Scheduler } from "./scheduler";

/** A runner that sends on a bus. */
export interface BusTaskRunner extends TaskRunner {
  /** Why frames fail, for as long as some do. */
  readonly problem: Error | undefined;
}

/** A frame may wait its period, since a newer one is due then, but a hiccup must not fail it. */
const LEAST_WAIT_MS = 100;

class BusOutlet implements Outlet {
  readonly failing = new Map<string, Error>();
  private readonly waiting = new Map<string, CanFrame>();

  constructor(
    private readonly connection: Connection,
    private readonly onError: (error: Error) => void,
    private readonly isPaused: () => boolean,
  ) {}

  private get isUp(): boolean {
    return this.connection.state === "connected" && !this.connection.error;
  }

  isReady({ key }: TaskPlan): boolean {
    return this.isUp && !this.isPaused() && !this.waiting.has(key);
  }

  send(frame: CanFrame, { key, period }: TaskPlan): void {
    this.waiting.set(key, frame);
    const isWanted = (): boolean => this.waiting.get(key) === frame && !this.isPaused();
    const done = (error?: Error): void => {
      // An outage and a pause are reported as such.
      const isOwnFailure = error && isWanted() && this.isUp;
      if (this.waiting.get(key) === frame) this.waiting.delete(key);
      // Once for each run of failures, not once a cycle or once a message.
      if (isOwnFailure && !this.failing.has(key) && !this.isKnown(error)) this.onError(error);
      if (isOwnFailure) this.failing.set(key, error);
      else this.failing.delete(key);
    };
    this.connection.send([frame], done, { maxAge: Math.max(period, LEAST_WAIT_MS), isWanted });
  }

  /** The text of a timeout differs with the message's period, but its cause does not. */
  private isKnown(error: Error): boolean {
    const causeOf = ({ code, message }: Problem): string => (code === "CAN_SEND_TIMEOUT" ? code : message);
    return [...this.failing.values()].some((each) => causeOf(problemOf(each)) === causeOf(problemOf(error)));
  }

  withdraw({ key }: TaskPlan): void {
    this.waiting.delete(key);
    this.failing.delete(key);
  }
}

/** Sends cycles on a connection. Those that are due in an outage or a pause are left out. */
export class ConnectionTaskRunner extends TimedTaskRunner implements BusTaskRunner {
  private readonly failing: ReadonlyMap<string, Error>;

  constructor(
    connection: Connection,
    onError: (error: Error) => void,
    isPaused = (): boolean => false,
    scheduler = new Scheduler(),
  ) {
    const outlet = new BusOutlet(connection, onError, isPaused);
    super(outlet, scheduler);
    this.failing = outlet.failing;
    // The first cycle is due when the device is open, and not lost to its opening.
    if (connection.state === "connecting") connection.once("state", scheduler.hold());
  }

  get problem(): Error | undefined {
    const [first] = this.failing.values();
    return first;
  }
}
