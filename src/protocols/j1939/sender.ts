import type { SendCallback } from "../../bus/transmit-queue";
import type { CanFrame } from "../../frame/frame";
import { GLOBAL_ADDRESS, type J1939Address } from "../../signals/j1939";
import { type Link, LONGEST_HOLD_MS, transferFailed } from "../endpoints/endpoint";
import { BURST, Step } from "../endpoints/step";
import {
  ABORT,
  abortText,
  bytesOf,
  carriedPgn,
  CONTROL,
  controlFrame,
  ETP_DATA,
  HOLD_MS,
  LONGEST_TP_MESSAGE,
  PACKET_SIZE,
  packetsFor,
  paddedFrame,
  TP_DATA,
  TURN_MS,
} from "./transport";

const BROADCAST_GAP_MS = 50;

/** Sends one long message: by BAM to everyone, and by RTS/CTS or ETP to one node. */
export class TransportSender {
  private readonly step: Step;
  private readonly packets: number;
  private readonly isExtended: boolean;
  private readonly isBroadcast: boolean;
  /** The packets of the current window that are yet to be sent. */
  private next = 1;
  private last = 0;
  private offset = 0;
  private highest = 0;
  private progressAt = 0;
  private isTheirTurn = false;
  private isAborting = false;

  constructor(
    private readonly link: Link,
    private readonly address: J1939Address,
    private readonly message: Buffer,
    private readonly done: SendCallback,
  ) {
    this.step = new Step(link);
    this.packets = packetsFor(message.length);
    this.isExtended = message.length > LONGEST_TP_MESSAGE;
    this.isBroadcast = address.destination === GLOBAL_ADDRESS;
  }

  start(): void {
    const { packets } = this;
    const { length } = this.message;
    this.progressAt = this.link.clock.now();
    if (this.isBroadcast) this.last = packets;
    if (this.isExtended) this.transmit([this.control([CONTROL.etpRts, ...bytesOf(length, 4)])]);
    else if (this.isBroadcast) this.transmit([this.control([CONTROL.bam, ...bytesOf(length, 2), packets])]);
    else this.transmit([this.control([CONTROL.rts, ...bytesOf(length, 2), packets, packets])]);
  }

  /** Its callback is not called. */
  cancel(): void {
    this.step.cancel();
  }

  /** For a control frame from the receiver. */
  takeControl(data: Buffer): void {
    const [control, count = 0, next = 0] = data;
    if (this.isBroadcast || data.length < 8 || carriedPgn(data) !== this.address.pgn) return;
    if (control === CONTROL.abort) this.fail(`The receiver aborted the transfer: ${abortText(count)}`);
    else if (control === (this.isExtended ? CONTROL.etpCts : CONTROL.cts))
      this.takeClearance(this.isExtended ? data.readUIntLE(2, 3) : next, count);
    else if (control === (this.isExtended ? CONTROL.etpEnd : CONTROL.end) && this.highest === this.packets)
      this.end();
  }

  private takeClearance(first: number, count: number): void {
    if (this.isAborting) return;
    if (!this.isTheirTurn)
      return this.abort(ABORT.ctsDuringData, "The receiver asked for packets out of turn");
    if (this.link.clock.now() - this.progressAt > LONGEST_HOLD_MS)
      return this.abort(ABORT.retries, "The receiver keeps asking to wait, or for the same packets");
    if (count === 0) return this.awaitReceiver(HOLD_MS);
    if (first < 1 || first > Math.min(this.highest + 1, this.packets))
      return this.abort(ABORT.badNumber, `The receiver asked for packet ${first}, which is not due`);
    this.isTheirTurn = false;
    this.next = first;
    this.last = Math.min(first + count - 1, this.packets);
    if (!this.isExtended) return this.sendPackets();
    this.offset = first - 1;
    this.sendPackets([
      this.control([CONTROL.etpOffset, this.last - this.offset, ...bytesOf(this.offset, 3)]),
    ]);
  }

  private sendPackets(frames: CanFrame[] = []): void {
    const address = { ...this.address, pgn: this.isExtended ? ETP_DATA : TP_DATA };
    for (; this.next <= this.last && frames.length < (this.isBroadcast ? 1 : BURST); this.next++) {
      const part = this.message.subarray((this.next - 1) * PACKET_SIZE, this.next * PACKET_SIZE);
      frames.push(paddedFrame(address, [this.next - this.offset], part));
    }
    if (this.next - 1 > this.highest) {
      this.highest = this.next - 1;
      this.progressAt = this.link.clock.now();
    }
    this.transmit(frames);
  }

  private transmit(frames: CanFrame[]): void {
    const goOn = (): void => {
      if (this.next <= this.last)
        this.step.pause(this.isBroadcast ? BROADCAST_GAP_MS : 0, () => this.sendPackets());
      else if (this.isBroadcast) this.end();
      else this.awaitReceiver(TURN_MS);
    };
    this.step.send(frames, goOn, (error) => this.end(error));
  }

  private awaitReceiver(ms: number): void {
    this.isTheirTurn = true;
    this.step.waitAtMost(ms, () => this.abort(ABORT.timeout, `The receiver did not answer within ${ms} ms`));
  }

  private control(head: number[]): CanFrame {
    return controlFrame(this.address, this.isExtended, head);
  }

  private abort(reason: number, cause: string): void {
    const fail = (): void => this.fail(cause);
    this.isAborting = true;
    this.step.send([this.control([CONTROL.abort, reason])], fail, fail);
  }

  private fail(cause: string): void {
    const { pgn, destination } = this.address;
    const progress = `${this.highest} of ${this.packets} packets of PGN ${pgn} were sent to address ${destination}`;
    this.end(transferFailed(`${cause} (${progress})`));
  }

  private end(error?: Error): void {
    this.cancel();
    this.done(error);
  }
}
