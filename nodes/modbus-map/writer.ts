import type { Node } from "node-red";
import type { Clock } from "../../src/base/clock";
import { CanError, orError } from "../../src/base/errors";
import { afterNextPoll } from "../../src/base/stall-watch";
import { withdrawn } from "../../src/bus/transmit-queue";
import type { Bus } from "../../src/engine/bus";
import type { CanFrame } from "../../src/frame/frame";
import { Refusal, type RegisterMap, UNUSABLE, type Write } from "../../src/gateway/register-map";
import { onClose } from "../runtime/lifetime";

/** Where a write comes from, and where it goes. */
export interface WriteOrigin {
  /** When it can have reached this computer at the earliest, by `performance.now()`. */
  arrivedAt: number;
  /** False once nobody waits for the answer. Only the node's own server can tell. */
  isWanted?(): boolean;
  /** Gets each write that has been accepted. */
  onWrite(write: Write): void;
}

export interface WriteTarget {
  map(): RegisterMap | undefined;
  clock: Clock;
  /** Milliseconds from a write's arrival, after which it must not act. */
  maxAge: number;
  /** With `sendWrites`. */
  sendTo: Bus | undefined;
}

const MOST_WAITING = 100;
/** How often a frame that waits for the device is checked for whether it is still wanted. */
const CHECK_MS = 5;

function busy(...cause: ConstructorParameters<typeof CanError>): Refusal {
  return new Refusal("serverDeviceBusy", new CanError(...cause));
}

/** Carries out writes, unless they are late. They go one at a time, since each frame holds what the earlier ones wrote. */
export class Writer {
  private last: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private withdraw: (() => void) | undefined;
  private isClosed = false;

  constructor(
    node: Node,
    private readonly target: WriteTarget,
  ) {
    onClose(node, () => {
      this.isClosed = true;
      this.withdraw?.();
    });
  }

  /** Undefined once it is done. */
  async write(address: number, words: number[], origin: WriteOrigin): Promise<Refusal | undefined> {
    if (this.waiting >= MOST_WAITING)
      return busy("CAN_QUEUE_FULL", `A Modbus write was refused: ${MOST_WAITING} others are waiting`);
    this.waiting++;
    const result = this.last.then(() => this.carryOut(address, words, origin)).finally(() => this.waiting--);
    this.last = result.catch(() => undefined);
    return result;
  }

  private async carryOut(
    address: number,
    words: number[],
    origin: WriteOrigin,
  ): Promise<Refusal | undefined> {
    // That a client has closed shows only after its last bytes.
    if (origin.isWanted?.()) await new Promise<void>(afterNextPoll);
    const { sendTo, clock } = this.target;
    const map = this.target.map();
    if (!map || this.isClosed) return UNUSABLE;
    const writes = map.interpret(address, words);
    if (writes instanceof Refusal) return writes;
    const frames = sendTo ? orError(() => writes.map((write) => map.frameOf(write))) : [];
    if (frames instanceof CanError) return new Refusal("illegalDataValue", frames);
    const objection = this.objectionTo(origin);
    if (objection) return objection;
    for (const [index, write] of writes.entries()) {
      const accept = map.beginWrite(write, clock.now());
      const failure = sendTo && (await this.send(sendTo, frames.slice(index, index + 1), origin));
      if (failure) return failure;
      accept(clock.now());
      origin.onWrite(write);
    }
    return undefined;
  }

  private objectionTo(origin: WriteOrigin): Refusal | undefined {
    const { maxAge } = this.target;
    if (origin.isWanted?.() === false)
      return busy("CAN_CLOSED", "A Modbus write was dropped: its client had closed the connection");
    if (performance.now() - origin.arrivedAt < maxAge) return undefined;
    const cause = "Node-RED was busy, or the write had to wait for earlier ones or for the bus";
    return busy(
      "CAN_SEND_TIMEOUT",
      `A Modbus write was refused, as it may be older than ${maxAge} ms: ${cause}`,
    );
  }

  private send(bus: Bus, frames: CanFrame[], origin: WriteOrigin): Promise<Refusal | undefined> {
    if (this.isClosed) return Promise.resolve(new Refusal(UNUSABLE.exception, withdrawn()));
    if (origin.isWanted?.() === false) return Promise.resolve(this.objectionTo(origin));
    // The bus keeps maxAge by itself and can name the cause, but it may excuse the time of its own start.
    const isStarting = bus.state === "connecting";
    return new Promise((resolve) => {
      let objection: Refusal | undefined;
      const timer = setInterval(() => {
        if (isStarting || origin.isWanted?.() === false) objection = this.objectionTo(origin);
        if (objection) this.withdraw?.();
      }, CHECK_MS);
      const done = (error?: Error): void => {
        clearInterval(timer);
        this.withdraw = undefined;
        // Without an error, the frame had left before it could be withdrawn.
        resolve(error && (objection ?? new Refusal(UNUSABLE.exception, error)));
      };
      this.withdraw = (): void => {
        clearInterval(timer);
        bus.withdraw(done);
      };
      bus.send(frames, done, { waited: performance.now() - origin.arrivedAt });
    });
  }
}
