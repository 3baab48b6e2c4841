import type { Splitter } from "../base/chunk-splitter";
import { CanError } from "../base/errors";
import { afterNextPoll } from "../base/stall-watch";
import type { Adu } from "../modbus";

export interface DatedAdu extends Adu {
  /** When its first byte can have come at the earliest, by `performance.now()`. */
  arrivedAt: number;
}

/** Gives each request the time of the chunk in which it began. */
export class DatingSplitter implements Splitter<DatedAdu> {
  /** Of the bytes that are held. */
  private heldSince = Infinity;

  constructor(
    private readonly splitter: Splitter<Adu>,
    private readonly arrivalOfChunk: () => number,
  ) {}

  get isWaiting(): boolean {
    return this.splitter.isWaiting;
  }

  push(chunk: Buffer): (DatedAdu | CanError)[] {
    const arrivedAt = this.arrivalOfChunk();
    if (!this.isWaiting) this.heldSince = arrivedAt;
    return this.date(this.splitter.push(chunk), arrivedAt);
  }

  end(): (DatedAdu | CanError)[] {
    return this.date(this.splitter.end(), this.heldSince);
  }

  private date(results: (Adu | CanError)[], ofChunk: number): (DatedAdu | CanError)[] {
    return results.map((result) => {
      const arrivedAt = this.heldSince;
      this.heldSince = ofChunk;
      return result instanceof CanError ? result : { ...result, arrivedAt };
    });
  }
}

/** Since when bytes or connections may have been waiting in one of the system's queues. */
export class Unread {
  /** Infinity while the queue is read as things come. */
  since = Infinity;
  private holds = 0;

  hold(since: number): void {
    this.since = Math.min(this.since, since);
    this.holds++;
  }

  /** The queue counts as empty once it has been looked at again, unless that leads to another `hold`. */
  release(): void {
    const { holds } = this;
    afterNextPoll(() => {
      if (holds === this.holds) this.since = Infinity;
    });
  }
}
