import type { Clock } from "../base/clock";
import { CanError, toError } from "../base/errors";
import { ANY_FRAME, ERROR_FRAMES } from "../bus/filter";
import { type Receiver, Receivers } from "../bus/receivers";
import type { CanFrame } from "../frame/frame";
import { Portions } from "./portions";

/** A bus's frames as they come. */
export interface LiveFrames {
  readonly clock: Clock;
  subscribe(receiver: Receiver): () => void;
  /** Keeps frames back, where it can, until the returned function is called. */
  hold(): () => void;
  warn(warning: Error): void;
}

interface Missed {
  number: number;
  time: number;
  /** Undefined where frames were dropped. */
  frame: CanFrame | undefined;
}

/**
 * Passes a bus from the nodes that a deploy closes to those that it makes. It keeps the frames that come meanwhile,
 * and gives each new node those from where its forerunner left off. Nodes that stay get theirs as ever.
 */
export class DeployHandover {
  /** The bus's, but it tells the time of a kept frame while that is delivered, and no timer overtakes one. */
  readonly clock: Clock;
  /** Frames that a node should have had, and that were dropped here. */
  dropped = 0;
  private readonly missed = new Portions<Missed>(
    (entry) => this.deliver(entry),
    () => this.finish(),
  );
  private readonly catchingUp: Receivers;
  /** For each of those, what joins it to the live frames. */
  private readonly joins = new Set<() => void>();
  private readonly liveOwners = new Map<string, number>();
  /** The number of the first frame that each owner has not had. */
  private readonly places = new Map<string, number>();
  private readonly overdueTimers = new Set<() => void>();
  private nextNumber = 0;
  private beganAt = 0;
  private current: Missed | undefined;
  private overflow = 0;
  private pauses = 0;
  private isReady = false;
  private stopKeeping: (() => void) | undefined;
  private endHold: (() => void) | undefined;

  /** Of more than `limit` frames, the oldest are dropped. */
  constructor(
    private readonly live: LiveFrames,
    private readonly limit: number,
  ) {
    this.catchingUp = new Receivers((thrown) => live.warn(toError(thrown)));
    this.clock = {
      now: () => this.current?.time ?? live.clock.now(),
      after: (ms, action) => this.setTimer(ms, action),
    };
  }

  /** For just before the old nodes close. */
  begin(): void {
    this.isReady = false;
    this.missed.pause();
    this.releaseLive();
    this.beganAt = this.nextNumber;
    this.stopKeeping ??= this.live.subscribe({
      filters: [ANY_FRAME, ERROR_FRAMES],
      receive: (frame) => this.keep(frame),
      gap: () => this.keep(undefined),
    });
  }

  /** For when the new nodes are ready. */
  end(): void {
    this.isReady = true;
    this.catchUp();
  }

  /** No frame is delivered until the returned function is called, as far as the bus can hold its own. */
  pause(): () => void {
    const endHold = this.live.hold();
    this.pauses++;
    this.missed.pause();
    return () => {
      endHold();
      this.pauses--;
      this.catchUp();
    };
  }

  /** The bus closes. */
  close(): void {
    const first = Math.min(...this.places.values());
    const untaken = this.missed.takeAll().filter(({ number, frame }) => frame && number >= first).length;
    if (untaken > 0) this.lose(untaken, "the flow had not taken them when the bus closed");
    this.finish();
  }

  /** An `owner` is the same for a node and its successor. Without one, a receiver gets only live frames. */
  subscribe(receiver: Receiver, owner?: string): () => void {
    if (owner === undefined) return this.live.subscribe(receiver);
    if (!this.stopKeeping || this.liveOwners.has(owner)) return this.subscribeLive(receiver, owner);
    const place = this.places.get(owner) ?? this.beganAt;
    const isDue = (): boolean => (this.current?.number ?? Infinity) >= place;
    const late: Receiver = {
      filters: receiver.filters,
      receive: (frame) => isDue() && receiver.receive(frame),
      gap: () => isDue() && receiver.gap?.(),
    };
    let unsubscribe = (): void => {
      this.catchingUp.remove(late);
      this.joins.delete(join);
    };
    const join = (): void => {
      unsubscribe();
      unsubscribe = this.subscribeLive(receiver, owner);
    };
    this.places.set(owner, place);
    this.catchingUp.add(late);
    this.joins.add(join);
    this.endHold ??= this.live.hold();
    return () => unsubscribe();
  }

  private subscribeLive(receiver: Receiver, owner: string): () => void {
    const unsubscribe = this.live.subscribe(receiver);
    let isSubscribed = true;
    this.liveOwners.set(owner, (this.liveOwners.get(owner) ?? 0) + 1);
    return () => {
      if (!isSubscribed) return;
      isSubscribed = false;
      unsubscribe();
      const left = (this.liveOwners.get(owner) ?? 1) - 1;
      if (left > 0) return void this.liveOwners.set(owner, left);
      this.liveOwners.delete(owner);
      if (this.stopKeeping) this.places.set(owner, this.nextNumber);
    };
  }

  private catchUp(): void {
    if (!this.isReady || this.pauses > 0) return;
    if (this.joins.size > 0 && this.missed.size > 0) this.missed.resume();
    else this.finish();
  }

  private keep(frame: CanFrame | undefined): void {
    if (this.missed.size >= this.limit && this.missed.shift()?.frame) this.overflow++;
    // A virtual bus cannot be held, so the portions must outgrow what it brings.
    this.missed.widen();
    this.missed.push({ number: this.nextNumber++, time: this.live.clock.now(), frame });
  }

  private deliver(entry: Missed): void {
    this.current = entry;
    if (this.overflow > 0 || !entry.frame) this.catchingUp.tellGap();
    if (this.overflow > 0)
      this.lose(this.overflow, "more came during the deploy than the bus's backlog holds");
    this.overflow = 0;
    if (entry.frame) this.catchingUp.deliver(entry.frame);
    this.current = undefined;
  }

  private lose(count: number, cause: string): void {
    this.dropped += count;
    this.live.warn(new CanError("CAN_CLOSED", `${count} received frames were lost: ${cause}`));
  }

  private finish(): void {
    this.isReady = false;
    this.missed.pause();
    this.missed.takeAll();
    this.overflow = 0;
    for (const join of [...this.joins]) join();
    // Only now, so that the device's filters never shut out what the new nodes ask for.
    this.stopKeeping?.();
    this.stopKeeping = undefined;
    this.places.clear();
    this.releaseLive();
  }

  private releaseLive(): void {
    this.endHold?.();
    this.endHold = undefined;
    for (const resume of [...this.overdueTimers]) resume();
  }

  private setTimer(ms: number, action: () => void): () => void {
    const { clock } = this.live;
    const resume = (): void => {
      this.overdueTimers.delete(resume);
      cancel = clock.after(0, run);
    };
    const run = (): void => (this.endHold ? void this.overdueTimers.add(resume) : action());
    let cancel = clock.after(this.current ? Math.max(0, this.current.time + ms - clock.now()) : ms, run);
    return () => {
      cancel();
      this.overdueTimers.delete(resume);
    };
  }
}
