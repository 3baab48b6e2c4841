import { wallClock } from "../../base/clock";
import type { Connection } from "../../bus/connection";
import type { FrameFilter } from "../../bus/filter";
import type { CanFrame } from "../../frame/frame";
import { machineTime } from "../ipc/machine-time";
import { MARK, RECEIVED, SENT } from "../ipc/frame-records";
import type { Backlog } from "./backlog";

/** How far `wallClock` can be from the clock that stamps frames. */
const CLOCK_ERROR_MS = 3;
/** Time for a driver to read what its device had when a mark was asked for. */
const MARK_DELAY_MS = 3;

/** On the machine's clock, and never earlier than it really was. */
function arrivalOf({ timestamp = Infinity }: CanFrame): number {
  return machineTime() - Math.max(0, wallClock() - timestamp - CLOCK_ERROR_MS);
}

/** Puts the frames that Node-RED has asked for into the backlog, with the time of their arrival. */
export class FrameForwarder {
  /** Not counting error frames. */
  forwarded = 0;
  private unsubscribe: (() => void) | undefined;
  private isMarkDue = false;

  constructor(
    private readonly connection: Connection,
    private readonly backlog: Backlog,
  ) {}

  subscribe(filters: readonly FrameFilter[], wantsSent: boolean): void {
    const earlier = this.unsubscribe;
    const sent = (frame: CanFrame): void => this.backlog.add(SENT, machineTime(), frame);
    this.unsubscribe =
      filters.length === 0 && !wantsSent
        ? undefined
        : this.connection.subscribe({ filters, receive: this.receive, ...(wantsSent && { sent }) });
    // Only now, so that the device's filters never shut out what both ask for.
    earlier?.();
  }

  private readonly receive = (frame: CanFrame): void => {
    if (!frame.error) this.forwarded++;
    this.backlog.add(RECEIVED, arrivalOf(frame), frame);
  };

  /** Confirms that the bus has been silent until now. If frames come instead, their own times tell. */
  mark(): void {
    if (this.isMarkDue) return;
    this.isMarkDue = true;
    const time = machineTime();
    const forwarded = this.forwarded;
    const confirm = (): void => {
      this.isMarkDue = false;
      if (this.forwarded === forwarded) this.backlog.add(MARK, time);
    };
    setTimeout(() => setImmediate(confirm), MARK_DELAY_MS);
  }
}
