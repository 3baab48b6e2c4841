import type { Socket } from "node:net";
import { CanError } from "../base/errors";
import type { StallWatch } from "../base/stall-watch";
import { createSplitter, frameTcp } from "../modbus";
import { type DatedAdu, DatingSplitter, Unread } from "./arrivals";

export interface SessionEvents {
  /** Gives the PDU of the response. `isWanted` turns false when the client has gone, or may have. */
  answer(request: DatedAdu, isWanted: () => boolean): Promise<Buffer>;
  warning(text: string): void;
}

/** No more is read while so many requests wait. Any full chunk has more. */
const MOST_WAITING = 100;
/**
 * A client that has only closed its sending side looks the same as one that has given up. Its requests count for
 * this long, which is enough for a healthy bus and less than clients usually wait.
 */
const HALF_CLOSED_MS = 200;
const WRITE_CODES = [0x06, 0x10];

/** One client's connection. It reads ahead, to know when requests came and whether the client is still there. */
export class ModbusSession {
  lastRequestAt = performance.now();
  /** Settles when the connection has ended, and each of its requests has been dealt with. */
  readonly finished: Promise<void>;
  private readonly requests: DatedAdu[] = [];
  private readonly unread = new Unread();
  private readonly splitter = new DatingSplitter(createSplitter("tcp", "request"), () => this.arrival());
  /** No more requests will come. */
  private hasEnded = false;
  private wake: (() => void) | undefined;

  /** `connectedAt` is when the client can have begun to send, at the earliest. */
  constructor(
    private readonly socket: Socket,
    connectedAt: number,
    private readonly stalls: StallWatch,
    private readonly events: SessionEvents,
  ) {
    this.unread.hold(connectedAt);
    this.unread.release();
    socket.on("data", (chunk) => this.receive(chunk));
    for (const event of ["end", "close"]) socket.on(event, () => this.end());
    // A client that goes away in the middle is no fault of ours.
    this.finished = this.serve()
      .catch(() => undefined)
      .finally(() => this.close());
  }

  close(): void {
    this.socket.destroy();
  }

  private arrival(): number {
    return Math.min(this.unread.since, this.stalls.earliestArrival());
  }

  private receive(chunk: Buffer): void {
    if (this.hasEnded) return;
    for (const request of this.splitter.push(chunk)) {
      if (request instanceof CanError) {
        this.events.warning("A client sent something that is not Modbus TCP, and was cut off");
        return this.end();
      }
      this.requests.push(request);
    }
    if (this.requests.length >= MOST_WAITING) {
      this.unread.hold(this.arrival());
      this.socket.pause();
    }
    this.wake?.();
  }

  private end(): void {
    this.hasEnded = true;
    this.wake?.();
  }

  private async serve(): Promise<void> {
    for (;;) {
      const request = this.requests.shift();
      if (request) await this.answer(request);
      else if (this.hasEnded) return;
      else await this.moreRequests();
    }
  }

  private moreRequests(): Promise<void> {
    if (this.socket.isPaused()) {
      this.socket.resume();
      this.unread.release();
    }
    return new Promise((resolve) => (this.wake = resolve));
  }

  private async answer(request: DatedAdu): Promise<void> {
    const { socket } = this;
    // The writes of a client that has gone are still handed on, so that the flow hears that they were dropped.
    if (socket.destroyed && !WRITE_CODES.includes(request.pdu[0] ?? 0)) return;
    const isWanted = (): boolean =>
      !socket.destroyed && (!this.hasEnded || performance.now() - request.arrivedAt <= HALF_CLOSED_MS);
    this.lastRequestAt = performance.now();
    const pdu = await this.events.answer(request, isWanted);
    if (!socket.destroyed)
      await new Promise((resolve) => socket.write(frameTcp({ ...request, pdu }), resolve));
  }
}
