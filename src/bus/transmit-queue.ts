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
  /** Called once a device that confirms frames has them all, and only its word is awaited. */
  onHandedOver?: () => void;
}

/** The frames of one call, which go out in order and report once. */
interface Batch {
  frames: readonly CanFrame[];
  /** How many the device has been given. */
  handed: number;
  /** Of those, how many it has taken, and how many it has yet to confirm. */
  sent: number;
  unconfirmed: number;
  /** The first failure. It ends the batch. */
  error: Error | undefined;
  isQueued: boolean;
  maxAge: number;
  deadline: number;
  cameTooLate: boolean;
  isWanted: SendOptions["isWanted"];
  sender: SendOptions["sender"];
  onHandedOver: SendOptions["onHandedOver"];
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

function report({ frames, handed, sent, error, done }: Batch): void {
  if (!(error instanceof CanError) || sent === 0) return done(error);
  const share = `${sent} of ${frames.length} frames`;
  const outcome = sent === handed ? `the first ${share} were sent` : `${share} were confirmed`;
  done(new CanError(error.code, `${error.message} (${outcome})`));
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
    const { maxAge: ownMaxAge = Infinity, waited = 0, isWanted, sender, onHandedOver } = options;
    const maxAge = Math.min(this.limits.maxAge, ownMaxAge);
    if (this.closedBy || this.waiting + frames.length > this.limits.queueSize) {
      this.failed += frames.length;
      done(this.closedBy ?? queueFull(this.waiting, frames.length, this.limits));
      return;
    }
    // Copied, because the sender may change its buffers while they wait.
    const batch: Batch = {
      frames: frames.map(copyFrame),
      handed: 0,
      sent: 0,
      unconfirmed: 0,
      error: undefined,
      isQueued: true,
      maxAge,
      deadline: performance.now() + maxAge - waited,
      cameTooLate: waited >= maxAge,
      isWanted,
      sender,
      onHandedOver,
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
    const frame = batch.frames[batch.handed];
    if (!frame || batch.error) return this.finish(batch);
    if (this.closedBy) return this.finish(batch, this.closedBy);
    if (batch.isWanted?.() === false) return this.finish(batch, withdrawn());
    if (performance.now() >= batch.deadline) return this.finish(batch, this.tooOld(batch));
    const { device } = this;
    try {
      if (!device?.send(frame)) return "blocked";
    } catch (thrown) {
      return this.finish(batch, toError(thrown));
    }
    batch.handed++;
    this.waiting--;
    if (device.whenConfirmed) {
      batch.unconfirmed++;
      device.whenConfirmed((error) => this.takeConfirmation(batch, frame, error));
    } else this.countSent(batch, frame);
    return "moved";
  }

  private countSent(batch: Batch, frame: CanFrame): void {
    batch.sent++;
    this.sent++;
    this.onSent(frame, batch.sender);
  }

  private takeConfirmation(batch: Batch, frame: CanFrame, error?: Error): void {
    batch.error ??= error;
    if (error) this.failed++;
    else this.countSent(batch, frame);
    batch.unconfirmed--;
    if (!batch.isQueued && batch.unconfirmed === 0) report(batch);
  }

  private finish(batch: Batch, error?: Error): "moved" {
    this.first = batch.next;
    if (!this.first) this.last = undefined;
    this.settle(batch, error);
    return "moved";
  }

  private settle(batch: Batch, error?: Error): void {
    const left = batch.frames.length - batch.handed;
    this.waiting -= left;
    this.failed += left;
    batch.error ??= error;
    batch.isQueued = false;
    if (batch.unconfirmed === 0) report(batch);
    else if (left === 0) batch.onHandedOver?.();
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
