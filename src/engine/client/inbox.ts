import type { Readable } from "node:stream";
import { toError } from "../../base/errors";
import { Receivers } from "../../bus/receivers";
import { SYSTEM_CLOCK } from "../../base/clock";
import { machineTime } from "../wire/machine-time";
import { frameOf, GAP, kindOf, RECEIVED, SENT, timeOf } from "../wire/records";
import { FrameReader } from "./frame-reader";
import { StreamClock } from "./stream-clock";

/** Frames this fresh at a close were only on their way, as some always are. */
const IN_TRANSIT_MS = 100;

/** Hands what comes from the engine's backlog to the receivers, each frame at its own time on `clock`. */
export class Inbox {
  /** Not counting error frames. */
  received = 0;
  /** Frames that were still behind when the bus closed. */
  discarded = 0;
  readonly receivers: Receivers;
  readonly clock: StreamClock;
  private reader: FrameReader | undefined;
  private closedAt: number | undefined;

  /** `askForMark` gives false if there is no engine to ask. */
  constructor(
    askForMark: () => boolean,
    private readonly warn: (warning: Error) => void,
  ) {
    this.receivers = new Receivers((thrown) => warn(toError(thrown)));
    this.clock = new StreamClock(
      { askForMark: () => (this.reader?.isBehind ? "frames wait" : askForMark() ? "asked" : "no engine") },
      { ...SYSTEM_CLOCK, now: machineTime },
    );
  }

  get lagMs(): number {
    return this.reader?.isBehind ? Math.round(this.clock.lagMs) : 0;
  }

  readFrom(pipe: Readable): void {
    this.reader = new FrameReader(pipe, this.take);
  }

  /** The engine has gone. */
  finishReading(): void {
    this.reader?.finish();
  }

  close(): void {
    this.closedAt ??= machineTime();
  }

  private readonly take = (bytes: Buffer, at: number): void => {
    const kind = kindOf(bytes, at);
    try {
      if (this.closedAt !== undefined) {
        if (kind === RECEIVED && timeOf(bytes, at) < this.closedAt - IN_TRANSIT_MS) this.discarded++;
      } else if (kind === SENT) {
        this.receivers.tellSent(frameOf(bytes, at));
      } else if (kind === GAP) {
        this.clock.skipTo(timeOf(bytes, at));
        this.receivers.tellGap();
      } else {
        this.clock.enter(timeOf(bytes, at));
        if (kind === RECEIVED) this.receive(bytes, at);
      }
    } catch (thrown) {
      this.warn(toError(thrown));
    }
    this.clock.leave();
  };

  private receive(bytes: Buffer, at: number): void {
    const frame = frameOf(bytes, at);
    if (!frame.error) this.received++;
    this.receivers.deliver(frame);
  }
}
