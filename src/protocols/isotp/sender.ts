import { selfExplaining } from "../../base/errors";
import type { SendCallback } from "../../bus/transmit-queue";
import { type CanFrame, formatId } from "../../frame/frame";
import { invalidRequest, type Link, LONGEST_HOLD_MS, transferFailed } from "../endpoints/endpoint";
import { BURST, Step } from "../endpoints/step";
import {
  CONSECUTIVE,
  CONTINUE,
  firstHeader,
  frameOf,
  type Framing,
  gapOf,
  OVERFLOW,
  TIMEOUT_MS,
  roomAfter,
  singleFrame,
  WAIT,
} from "./frames";
import { isFunctional } from "./ids";

/** Sends one ISO-TP message at a time, at the pace that its receiver asks for. */
export class IsoTpSender {
  private readonly step: Step;
  private message: Buffer = Buffer.alloc(0);
  private done: SendCallback | undefined;
  private position = 0;
  /** Of consecutive frames: those that were sent, and those that may yet be without flow control. */
  private count = 0;
  private allowed = 0;
  private gapMs = 0;
  private sentAt = 0;
  private awaitsFlowControl = false;

  constructor(
    private readonly link: Link,
    private readonly framing: Framing,
  ) {
    this.step = new Step(link);
  }

  /** Calls back once the device has taken the last frame. */
  send(message: Buffer, done: SendCallback): void {
    const { framing } = this;
    this.message = message;
    this.done = done;
    this.count = 0;
    this.allowed = 0;
    const single = singleFrame(framing, message);
    if (!single && isFunctional(framing)) {
      const id = formatId(framing.id, framing.ext);
      return this.end(
        selfExplaining(
          invalidRequest(`Too long for all ECUs: ${message.length} bytes do not fit one frame on ${id}`),
        ),
      );
    }
    const header = firstHeader(message.length);
    this.position = single ? message.length : roomAfter(header.length, framing);
    this.transmit([single ?? frameOf(framing, header, message.subarray(0, this.position))]);
  }

  /** Its callback is not called. */
  cancel(): void {
    this.step.cancel();
    this.done = undefined;
    this.awaitsFlowControl = false;
  }

  /** `bytes` begin with the header. */
  takeFlowControl(bytes: Buffer): void {
    if (!this.awaitsFlowControl) return;
    const [header = 0, blockSize = 0, stMin] = bytes;
    const status = header & 0xf;
    const waited = this.link.clock.now() - this.sentAt;
    if (stMin === undefined) return this.fail("The receiver's flow control is too short");
    if (status === OVERFLOW) return this.fail("The receiver has no room for the message");
    if (status === WAIT)
      return waited > LONGEST_HOLD_MS
        ? this.fail("The receiver keeps asking to wait")
        : this.awaitFlowControl();
    if (status !== CONTINUE) return this.fail(`The receiver's flow control has the unknown status ${status}`);
    this.awaitsFlowControl = false;
    this.allowed = blockSize || Infinity;
    this.gapMs = gapOf(stMin);
    // The gap holds from one block to the next too.
    if (this.count > 0 && waited < this.gapMs) this.step.pause(this.gapMs - waited, this.sendConsecutive);
    else this.sendConsecutive();
  }

  private readonly sendConsecutive = (): void => {
    const { framing, message } = this;
    const frames = [] as CanFrame[];
    const room = roomAfter(1, framing);
    const most = Math.min(this.allowed, this.gapMs > 0 ? 1 : BURST);
    for (; frames.length < most && this.position < message.length; this.position += room) {
      const header = (CONSECUTIVE << 4) | (++this.count & 0xf);
      frames.push(frameOf(framing, [header], message.subarray(this.position, this.position + room)));
    }
    this.allowed -= frames.length;
    this.transmit(frames);
  };

  private transmit(frames: CanFrame[]): void {
    const goOn = (): void => {
      this.sentAt = this.link.clock.now();
      if (this.position >= this.message.length) this.end();
      else if (this.allowed === 0) this.awaitFlowControl();
      else this.step.pause(this.gapMs, this.sendConsecutive);
    };
    this.step.send(frames, goOn, (error) => this.end(error));
  }

  private awaitFlowControl(): void {
    const advice = this.count === 0 ? ". Check both ids, and that the receiver is on" : "";
    this.awaitsFlowControl = true;
    this.step.waitAtMost(TIMEOUT_MS, () => this.fail(`No flow control came within ${TIMEOUT_MS} ms`, advice));
  }

  private fail(cause: string, advice = ""): void {
    const { position, message, framing } = this;
    const progress = `${position} of ${message.length} bytes were sent on ${formatId(framing.id, framing.ext)}`;
    this.end(selfExplaining(transferFailed(`${cause} (${progress})${advice}`)));
  }

  private end(error?: Error): void {
    const { done } = this;
    this.cancel();
    done?.(error);
  }
}
