import type { Deadlines } from "../../base/expiry";
import type { CanFrame } from "../../frame/frame";
import {
  type BreakReason,
  type BrokenTransfer,
  nameOfOrigin,
  type Origin,
  type Transfer,
  type WholeMessage,
  wholeMessage,
} from "./transfer";

const MOST_OPEN = 1024;
/** In all open transfers together, unless two of the longest need more. */
const MOST_BYTES = 8 * 2 ** 20;
const MOST_QUIET_KEYS = 4096;

export interface Observer<Kind extends Transfer> {
  /** There is no `transfer` if it never began. */
  broken: (broken: BrokenTransfer, transfer?: Kind) => void;
  /** It has begun, or has got a part that was not its last. */
  advanced?: (transfer: Kind) => void;
  completed?: (transfer: Kind) => void;
}

/** An observer that takes no part. */
export interface Bystander {
  broken: (broken: BrokenTransfer) => void;
}

/** What a listener needs to be kept in step with time. */
export interface Expiring extends Deadlines {
  breakAll(reason: BreakReason, cause: string): void;
}

/** The transfers that have begun and not ended. Their number, their size and their timeouts are bounded. */
export class OpenTransfers<Kind extends Transfer> implements Expiring {
  earliest = Infinity;
  readonly all = new Map<number, Kind>();
  /** Senders whose further parts are not reported, since their transfer has been dealt with. */
  private readonly quiet = new Set<number>();
  private heldBytes = 0;

  constructor(
    private readonly maxSize: number,
    private readonly observer: Observer<Kind>,
  ) {}

  /** For a frame that starts a message. */
  interrupt(key: number): void {
    const earlier = this.all.get(key);
    if (earlier) this.breakOff(earlier, "interrupted", "its sender began another one");
    if (this.quiet.size > 0) this.quiet.delete(key);
  }

  /** False if it is too long to be taken. */
  begin(transfer: Kind): boolean {
    if (transfer.size > this.maxSize) {
      this.breakOff(transfer, "too long", `it is longer than the limit of ${this.maxSize} bytes`);
      return false;
    }
    if (this.all.size >= MOST_OPEN) this.makeRoom(transfer);
    this.all.set(transfer.key, transfer);
    return true;
  }

  /** After a part, or the start. It gives the message, if `last` has completed it. */
  advance(transfer: Kind, last: CanFrame, deadline: number): WholeMessage | undefined {
    if (transfer.isWhole) {
      this.remove(transfer);
      this.observer.completed?.(transfer);
      return wholeMessage(transfer.origin, transfer.bytes, last);
    }
    if (transfer.counted !== transfer.bytes.length) this.count(transfer);
    this.waitUntil(transfer, deadline);
    this.observer.advanced?.(transfer);
    return undefined;
  }

  waitUntil(transfer: Kind, deadline: number): void {
    transfer.deadline = deadline;
    if (deadline < this.earliest) this.earliest = deadline;
  }

  expire(now: number): void {
    this.earliest = Infinity;
    for (const transfer of this.all.values()) {
      if (now > transfer.deadline) this.breakOff(transfer, "timeout", "its next frame did not come in time");
      else this.waitUntil(transfer, transfer.deadline);
    }
  }

  breakOff(transfer: Kind, reason: BreakReason, cause: string): undefined {
    this.remove(transfer);
    this.report(transfer.key, transfer.origin, reason, cause, transfer);
  }

  breakAll(reason: BreakReason, cause: string): void {
    for (const transfer of this.all.values()) this.breakOff(transfer, reason, cause);
  }

  /** For a start that cannot be read. */
  reject(key: number, origin: Origin, cause: string): undefined {
    this.report(key, origin, "malformed", cause);
  }

  /** For a part of no open transfer. A run of them is one lost message. */
  stray(key: number, origin: Origin): undefined {
    if (!this.quiet.has(key)) this.report(key, origin, "no start", "its first frame was missed");
  }

  overlookStrays(key: number): void {
    if (this.quiet.size >= MOST_QUIET_KEYS) this.quiet.clear();
    this.quiet.add(key);
  }

  private report(key: number, origin: Origin, reason: BreakReason, cause: string, transfer?: Kind): void {
    const text = `A message with ${nameOfOrigin(origin)} was lost: ${cause}`;
    const { size = 0, received = 0 } = transfer ?? {};
    this.overlookStrays(key);
    this.observer.broken({ ...origin, reason, size, received, text }, transfer);
  }

  private count(transfer: Kind): void {
    this.heldBytes += transfer.bytes.length - transfer.counted;
    transfer.counted = transfer.bytes.length;
    while (this.heldBytes > Math.max(MOST_BYTES, 2 * this.maxSize)) this.makeRoom(transfer);
  }

  private makeRoom(spared: Kind): void {
    for (const oldest of this.all.values())
      if (oldest !== spared) return this.breakOff(oldest, "too many", "too much was arriving at once");
  }

  private remove(transfer: Kind): void {
    this.all.delete(transfer.key);
    this.heldBytes -= transfer.counted;
    transfer.counted = 0;
  }
}
