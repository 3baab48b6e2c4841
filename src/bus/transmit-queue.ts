import { CanError, toError } from "../base/errors";
import { type CanFrame, copyFrame } from "../frame/frame";
import type { Device } from "./device";

export type SendCallback = (error?: Error) => void;

export interface QueueLimits {
  /** Frames that may wait. */
  queueSize: number;
  /** Milliseconds that a frame may wait. */
  maxAge: number;
}

/** The frames of one call, which go out in order and report once. */
interface Batch {
  frames: readonly CanFrame[];
  sent: number;
  maxAge: number;
  deadline: number;
  done: SendCallback;
  next?: Batch;
}

const FULL_RETRY_MS = 1;

/** Bounded and ordered. Every frame is either taken by the device or reported as an error. */
export class TransmitQueue {
  sent = 0;
  failed = 0;
  waiting = 0;
  private device: Device | undefined;
  private outage: Error | undefined;
  private first: Batch | undefined;
  private last: Batch | undefined;
  private timer: NodeJS.Timeout | undefined;
  private pumping = false;
  private closedBy: Error | undefined;

  constructor(private readonly limits: QueueLimits) {}

  /** Without a device, frames wait until they are too old; `outage` then explains why. */
  setDevice(device: Device | undefined, outage?: Error): void {
    this.device = device;
    this.outage = outage;
    this.pump();
  }

  push(frames: readonly CanFrame[], done: SendCallback, ownMaxAge = Infinity): void {
    const { queueSize } = this.limits;
    const maxAge = Math.min(this.limits.maxAge, ownMaxAge);
    if (this.closedBy || this.waiting + frames.length > queueSize) {
      const cause = `The transmit queue is full: ${this.waiting} frames wait, ${frames.length} more came, and it holds ${queueSize}`;
      this.failed += frames.length;
      done(this.closedBy ?? new CanError("CAN_QUEUE_FULL", cause));
      return;
    }
    // Copied, because the sender may change its buffers while they wait.
    const batch: Batch = {
      frames: frames.map(copyFrame),
      sent: 0,
      maxAge,
      deadline: performance.now() + maxAge,
      done,
    };
    if (this.last) this.last.next = batch;
    else this.first = batch;
    this.last = batch;
    this.waiting += frames.length;
    if (!this.timer) this.pump();
  }

  close(reason: Error): void {
    this.closedBy = reason;
    this.setDevice(undefined);
  }

  private pump(): void {
    if (this.pumping) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.pumping = true;
    for (let batch = this.first; batch; batch = this.first) {
      const outcome = this.advance(batch);
      if (outcome === "pending") return;
      if (outcome === "blocked") break;
    }
    this.rest();
  }

  /** Sleeps until the device may have room or, without one, until the first frame is too old. */
  private rest(): void {
    this.pumping = false;
    if (!this.first) return;
    const delay = this.device ? FULL_RETRY_MS : this.first.deadline - performance.now();
    this.timer = setTimeout(() => {
      this.pump();
    }, Math.ceil(delay));
  }

  private advance(batch: Batch): "moved" | "blocked" | "pending" {
    const frame = batch.frames[batch.sent];
    if (!frame) return this.finish(batch);
    if (this.closedBy) return this.finish(batch, this.closedBy);
    const msLeft = batch.deadline - performance.now();
    if (msLeft <= 0) return this.finish(batch, this.tooOld(batch));
    let taken: boolean | Promise<boolean>;
    try {
      taken = this.device?.send(frame, msLeft) ?? false;
    } catch (thrown) {
      return this.finish(batch, toError(thrown));
    }
    if (typeof taken === "boolean") return taken ? this.count(batch) : "blocked";
    void this.await(batch, taken);
    return "pending";
  }

  private async await(batch: Batch, taken: Promise<boolean>): Promise<void> {
    const outcome = await taken.catch(toError);
    if (outcome === false && !this.closedBy) {
      this.rest();
      return;
    }
    if (outcome === true) this.count(batch);
    else if (outcome) this.finish(batch, outcome);
    this.pumping = false;
    this.pump();
  }

  private count(batch: Batch): "moved" {
    batch.sent++;
    this.sent++;
    this.waiting--;
    return "moved";
  }

  private finish(batch: Batch, error?: Error): "moved" {
    const { frames, sent } = batch;
    this.first = batch.next;
    if (!this.first) this.last = undefined;
    this.waiting -= frames.length - sent;
    this.failed += frames.length - sent;
    const isPartial = error instanceof CanError && sent > 0;
    batch.done(
      isPartial
        ? new CanError(
            error.code,
            `${error.message} (the first ${sent} of ${frames.length} frames were sent)`,
          )
        : error,
    );
    return "moved";
  }

  private tooOld({ maxAge }: Batch): CanError {
    const summary = `Not sent within ${maxAge} ms`;
    if (this.outage) return new CanError("CAN_BUS_UNAVAILABLE", `${summary}: ${this.outage.message}`);
    const cause = this.device
      ? "the device did not take it. Check the bit rate, the wiring, and that another node is there to acknowledge"
      : "the device is still being opened";
    return new CanError("CAN_SEND_TIMEOUT", `${summary}: ${cause}`);
  }
}
