import type { Readable } from "node:stream";
import { toError } from "../../base/errors";
import { type Receiver, Receivers } from "../../bus/receivers";
import { SYSTEM_CLOCK } from "../../base/clock";
import type { LiveFrames } from "../deploy-handover";
import type { Command } from "../ipc/control-messages";
import { machineTime } from "../ipc/machine-time";
import { frameOf, GAP, kindOf, RECEIVED, SENT, timeOf } from "../ipc/frame-records";
import { FramesPipeReader } from "./frames-pipe-reader";
import { ArrivalClock } from "./arrival-clock";

/** Frames this fresh at a close were only on their way, as some always are. */
const IN_TRANSIT_MS = 100;

/** Hands what comes from the engine's backlog to the receivers, each frame at its own time on `clock`. */
export class ReceivedFrames implements LiveFrames {
  /** Not counting error frames. */
  received = 0;
  /** Frames that were still behind when the bus closed. */
  discarded = 0;
  readonly clock: ArrivalClock;
  private readonly receivers: Receivers;
  private reader: FramesPipeReader | undefined;
  private holds = 0;
  /** Once the bus has closed: frames that came before this time count as lost. */
  private lostUntil: number | undefined;

  /** `tell` gives false if there is no engine. */
  constructor(
    private readonly tell: (command: Command) => boolean,
    readonly warn: (warning: Error) => void,
  ) {
    this.receivers = new Receivers((thrown) => warn(toError(thrown)));
    this.clock = new ArrivalClock(
      {
        askForMark: () =>
          this.mayHaveFrames ? "frames wait" : tell({ type: "mark" }) ? "asked" : "no engine",
      },
      { ...SYSTEM_CLOCK, now: machineTime },
    );
  }

  get lagMs(): number {
    const since = this.reader?.waitingSince;
    return since === undefined ? 0 : Math.max(0, Math.round(machineTime() - since));
  }

  private get mayHaveFrames(): boolean {
    return this.holds > 0 || this.reader?.waitingSince !== undefined;
  }

  subscribe(receiver: Receiver): () => void {
    this.receivers.add(receiver);
    this.tellFilters();
    return () => {
      this.receivers.remove(receiver);
      this.tellFilters();
    };
  }

  /** Tells the engine which frames to forward. */
  tellFilters(): void {
    const { wanted, wantsSent } = this.receivers;
    this.tell({ type: "subscribe", filters: wanted, wantsSent });
  }

  readFrom(pipe: Readable): void {
    this.reader = new FramesPipeReader(pipe, this.take);
    this.followHolds();
  }

  /** Frames stay in the engine's backlog, and `clock` stands still, until the returned function is called. */
  hold(): () => void {
    this.holds++;
    this.followHolds();
    return () => {
      this.holds--;
      this.followHolds();
    };
  }

  private followHolds(): void {
    this.reader?.setHeld(this.holds > 0 && this.lostUntil === undefined);
  }

  /** The engine has gone. */
  finishReading(): void {
    this.reader?.finish();
  }

  close(): void {
    this.lostUntil ??= machineTime() - (this.holds > 0 ? 0 : IN_TRANSIT_MS);
    this.followHolds();
  }

  private readonly take = (bytes: Buffer, at: number): void => {
    const kind = kindOf(bytes, at);
    try {
      if (this.lostUntil !== undefined) {
        if (kind === RECEIVED && timeOf(bytes, at) < this.lostUntil) this.discarded++;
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
