import { CanError, errorOf, type Problem } from "../../base/errors";
import { type Deadlines, Expiry } from "../../base/expiry";
import { type BusConfiguration, refusalOf } from "../../bus/configure";
import { expiredInOutage, queueFull, type SendCallback, withdrawn } from "../../bus/transmit-queue";
import type { CanFrame } from "../../frame/frame";
import { MACHINE_CLOCK, machineTime } from "../ipc/machine-time";
import { packFrames } from "../ipc/frame-records";
import type { EngineProcess } from "./engine-process";

/** The engine bounds its own queue. This bounds what is on its way there and back. */
const MOST_IN_TRANSIT = 100_000;

interface Request {
  /** How many it sends: none for a command. */
  frames: number;
  done: SendCallback;
}

interface Held extends Request {
  bytes: Buffer;
  at: number;
}

/** What waits for the engine's answer, or for an engine. Each is answered exactly once, whatever becomes of it. */
export class PendingRequests implements Deadlines {
  /** Frames that failed here, and that no engine has counted. */
  unsent = 0;
  /** Frames that are neither sent nor failed, as far as is known here. */
  queued = 0;
  /** No held frame is too old until then. */
  earliest = Infinity;
  private readonly asked = new Map<number, Request>();
  private held: Held[] = [];
  private lastId = 0;
  private engine: EngineProcess | undefined;
  private outage: Error = new CanError("CAN_BUS_UNAVAILABLE", "the bus has not been opened");
  private closedBy: Error | undefined;
  /** It runs only while there is no engine. One that is there judges the age of frames itself. */
  private readonly expiry = new Expiry(MACHINE_CLOCK, this);

  /** While `mustWait` gives true, frames are held until `release`. */
  constructor(
    private readonly configuration: BusConfiguration,
    private readonly mustWait: () => boolean,
  ) {}

  /** `waited` is how many milliseconds old the frames are already. */
  send(frames: readonly CanFrame[], done: SendCallback, waited = 0): void {
    const refusal = this.closedBy ?? this.refusalOf(frames);
    this.queued += frames.length;
    const request = { frames: frames.length, done };
    if (refusal) return this.fail(request, refusal);
    const at = machineTime() - waited;
    this.held.push({ ...request, bytes: packFrames(frames), at });
    if (this.engine) return this.passHeld();
    this.earliest = Math.min(this.earliest, at + this.configuration.maxAge);
    this.expiry.watch();
  }

  release(): void {
    this.passHeld(machineTime());
  }

  private passHeld(heldUntil?: number): void {
    if (!this.engine || this.mustWait()) return;
    for (const { bytes, at, frames, done } of this.held.splice(0)) {
      this.asked.set(++this.lastId, { frames, done });
      this.engine.send({ type: "send", request: this.lastId, at, heldUntil }, bytes);
    }
  }

  withdraw(callbacks: ReadonlySet<SendCallback>): void {
    const requests = [...this.asked].filter(([, { done }]) => callbacks.has(done)).map(([id]) => id);
    if (requests.length > 0) this.engine?.send({ type: "withdraw", requests });
    const unwanted = this.held.filter(({ done }) => callbacks.has(done));
    this.held = this.held.filter(({ done }) => !callbacks.has(done));
    for (const request of unwanted) this.fail(request, withdrawn());
  }

  /** Calls back once the engine has obeyed, or has gone. */
  command(type: "confirm" | "resume", done: () => void): void {
    if (!this.engine) return done();
    this.asked.set(++this.lastId, { frames: 0, done: () => done() });
    this.engine.send({ type, request: this.lastId });
  }

  answer(id: number, failure: Problem | undefined): void {
    const request = this.asked.get(id);
    if (!request) return;
    this.asked.delete(id);
    this.queued -= request.frames;
    request.done(failure && errorOf(failure));
  }

  attach(engine: EngineProcess): void {
    this.engine = engine;
    this.expiry.cancel();
    this.passHeld();
  }

  /** What the engine had may or may not have gone out, so it must not be sent again. */
  detach(outage: CanError): void {
    this.engine = undefined;
    this.outage = outage;
    const unanswered = [...this.asked.values()];
    this.asked.clear();
    const error = new CanError(outage.code, `Not known to be sent: ${outage.message}`);
    for (const request of unanswered) this.fail(request, error);
    this.expire(machineTime());
    this.expiry.watch();
  }

  /** What the engine has is still its to answer. */
  close(reason: Error): void {
    this.closedBy = reason;
    this.earliest = Infinity;
    this.expiry.cancel();
    for (const request of this.held.splice(0)) this.fail(request, reason);
  }

  expire(now: number): void {
    const { maxAge } = this.configuration;
    const expired = this.held.filter(({ at }) => now >= at + maxAge);
    this.held = this.held.filter(({ at }) => now < at + maxAge);
    this.earliest = this.held.reduce((earliest, { at }) => Math.min(earliest, at + maxAge), Infinity);
    for (const request of expired) this.fail(request, expiredInOutage(maxAge, this.outage));
  }

  private refusalOf(frames: readonly CanFrame[]): Error | undefined {
    for (const frame of frames) {
      const refusal = refusalOf(this.configuration, frame);
      if (refusal) return refusal;
    }
    const room = this.configuration.queueSize + (this.engine ? MOST_IN_TRANSIT : 0);
    return this.queued + frames.length > room
      ? queueFull(this.queued, frames.length, this.configuration)
      : undefined;
  }

  private fail({ frames, done }: Request, error: Error): void {
    this.queued -= frames;
    this.unsent += frames;
    done(error);
  }
}
