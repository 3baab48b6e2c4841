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

export interface SendOptions {
  /** Makes the frames expire sooner than the bus's setting does. */
  maxAge?: number;
  /** Milliseconds that they have waited already, on their way here. */
  waited?: number;
  /** Asked before each attempt. Once it gives false, they fail. */
  isWanted?: () => boolean;
  /** Lets a receiver know its own frames among those that were sent. */
  sender?: object;
}

/** The frames of one call, which go out in order and report once. */
interface Batch {
  frames: readonly CanFrame[];
  sent: number;
  maxAge: number;
  deadline: number;
  cameTooLate: boolean;
  isWanted: SendOptions["isWanted"];
  sender: SendOptions["sender"];
  done: SendCallback;
  next?: Batch;
}

const FULL_RETRY_MS = 1;

export function closedBus(): CanError {
  return new CanError("CAN_CLOSED", "Not sent: the bus was closed");
}

export function withdrawn(): CanError {
  return new CanError("CAN_CLOSED", "Not sent: its sender has stopped");
}

export function queueFull(waiting: number, more: number, { queueSize }: QueueLimits): CanError {
  const cause = `The transmit queue is full: ${waiting} frames wait, ${more} more came, and it holds ${queueSize}`;
  return new CanError("CAN_QUEUE_FULL", cause);
}

export function expiredInOutage(maxAge: number, outage: Error): CanError {
  return new CanError("CAN_BUS_UNAVAILABLE", `Not sent within ${maxAge} ms: ${outage.message}`);
}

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

  constructor(
    private readonly limits: QueueLimits,
    private readonly onSent: (frame: CanFrame, sender?: object) => void,
  ) {}

  /** Without a device, frames wait until they are too old; `outage` then explains why. */
  setDevice(device: Device | undefined, outage?: Error): void {
    this.device = device;
    this.outage = outage;
    this.pump();
  }

  push(frames: readonly CanFrame[], done: SendCallback, options: SendOptions = {}): void {
    const { maxAge: ownMaxAge = Infinity, waited = 0, isWanted, sender } = options;
    const maxAge = Math.min(this.limits.maxAge, ownMaxAge);
    if (this.closedBy || this.waiting + frames.length > this.limits.queueSize) {
      this.failed += frames.length;
      done(this.closedBy ?? queueFull(this.waiting, frames.length, this.limits));
      return;
    }
    // Copied, because the sender may change its buffers while they wait.
    const batch: Batch = {
      frames: frames.map(copyFrame),
      sent: 0,
      maxAge,
      deadline: performance.now() + maxAge - waited,
      cameTooLate: waited >= maxAge,
      isWanted,
      sender,
      done,
    };
    this.append(batch);
    this.waiting += frames.length;
    if (!this.timer) this.pump();
  }

  dropUnwanted(): void {
    if (this.pumping) return;
    let batch = this.first;
    const unwanted: Batch[] = [];
    this.first = this.last = undefined;
    while (batch) {
      const { next } = batch;
      batch.next = undefined;
      if (batch.isWanted?.() === false) unwanted.push(batch);
      else this.append(batch);
      batch = next;
    }
    for (const each of unwanted) this.settle(each, withdrawn());
    this.pump();
  }

  private append(batch: Batch): void {
    if (this.last) this.last.next = batch;
    else this.first = batch;
    this.last = batch;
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
    while (this.first) if (this.advance(this.first) === "blocked") break;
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

  private advance(batch: Batch): "moved" | "blocked" {
    const frame = batch.frames[batch.sent];
    if (!frame) return this.finish(batch);
    if (this.closedBy) return this.finish(batch, this.closedBy);
    if (batch.isWanted?.() === false) return this.finish(batch, withdrawn());
    if (performance.now() >= batch.deadline) return this.finish(batch, this.tooOld(batch));
    try {
      if (!this.device?.send(frame)) return "blocked";
    } catch (thrown) {
      return this.finish(batch, toError(thrown));
    }
    batch.sent++;
    this.sent++;
    this.waiting--;
    this.onSent(frame, batch.sender);
    return "moved";
  }

  private finish(batch: Batch, error?: Error): "moved" {
    this.first = batch.next;
    if (!this.first) this.last = undefined;
    this.settle(batch, error);
    return "moved";
  }

  private settle(batch: Batch, error?: Error): void {
    const { frames, sent } = batch;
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
  }

  private tooOld({ maxAge, cameTooLate }: Batch): CanError {
    if (this.outage) return expiredInOutage(maxAge, this.outage);
    let cause =
      "the device did not take it. Check the bit rate, the wiring, and that another node is there to acknowledge";
    if (!this.device) cause = "the device is still being opened";
    else if (cameTooLate) cause = "the process that runs the bus was starting or busy";
    return new CanError("CAN_SEND_TIMEOUT", `Not sent within ${maxAge} ms: ${cause}`);
  }
}
