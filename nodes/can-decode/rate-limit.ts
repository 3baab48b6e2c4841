import type { Clock } from "../../src/base/clock";
import type { Reading } from "../../src/readings/reading";
import { MOST_STREAMS, type StreamKey, StreamMap } from "../../src/readings/streams";
import type { Choice } from "./choice";
import type { Origin } from "./origin";

/** A class, because it waits: see `Ramp` for what a literal would cost. */
class Held {
  constructor(
    public reading: Reading<Choice>,
    public origin: Origin,
  ) {}
}

interface Pause {
  messageId: number;
  stream: StreamKey;
  endsAt: number;
  /** The latest reading of each page, oldest first. */
  held: Map<number | string, Held>;
}

const MOST_HELD_PAGES = 4096;
/** In all pauses together. */
const MOST_HELD = 20_000;
const TOO_MANY_IDS = `More than ${MOST_STREAMS} ids came within one interval. The interval does not hold back the further ones`;

/** Lets each message through at most once an interval. The latest of those held back follows at its end. */
export class RateLimit {
  private readonly pauses = new StreamMap<Pause>();
  /** All pauses are equally long, so they end in this order, and one timer serves them. */
  private readonly ending = new Set<Pause>();
  private cancelTimer: (() => void) | undefined;
  private heldCount = 0;

  /** `emit` says whether it sent anything; if not, no pause starts. */
  constructor(
    private readonly intervalMs: number,
    private readonly clock: Clock,
    private readonly emit: (reading: Reading<Choice>, origin: Origin) => boolean,
    private readonly warn: (text: string) => void,
  ) {}

  /** True if the reading is held back. */
  offer(reading: Reading<Choice>, origin: Origin): boolean {
    const { use: choice, stream, frame } = reading;
    const pause = this.pauses.get(choice.messageId, stream);
    if (!pause) {
      if (!this.emit(reading, origin)) return false;
      if (this.pauses.size < MOST_STREAMS) this.startPause(choice.messageId, stream);
      else this.warn(TOO_MANY_IDS);
      return false;
    }
    const { held } = pause;
    const page = choice.bits.pageOf(frame);
    const earlier = held.get(page);
    earlier?.origin.settle();
    if (earlier && held.size === 1) {
      earlier.reading = reading;
      earlier.origin = origin;
      return true;
    }
    if (held.delete(page)) this.heldCount--;
    if (held.size >= MOST_HELD_PAGES) this.release(pause);
    held.set(page, new Held(reading, origin));
    if (++this.heldCount > MOST_HELD) this.release(pause);
    return held.size > 0;
  }

  /** Sends what is held, and ends all pauses. */
  flush(): void {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    for (const pause of this.pauses.values()) this.release(pause);
    this.pauses.clear();
    this.ending.clear();
  }

  private startPause(messageId: number, stream: StreamKey): void {
    const pause: Pause = { messageId, stream, endsAt: this.clock.now() + this.intervalMs, held: new Map() };
    this.pauses.set(messageId, stream, pause);
    this.ending.add(pause);
    this.cancelTimer ??= this.clock.after(this.intervalMs, this.endPauses);
  }

  private readonly endPauses = (): void => {
    const now = this.clock.now();
    const due: Pause[] = [];
    // The first is due in any case, since a timer can be a fraction early.
    for (const pause of this.ending) {
      if (due.length > 0 && pause.endsAt > now) break;
      due.push(pause);
    }
    for (const pause of due) {
      this.ending.delete(pause);
      pause.endsAt = now + this.intervalMs;
      if (this.release(pause)) this.ending.add(pause);
      else this.pauses.delete(pause.messageId, pause.stream);
    }
    const [next] = this.ending;
    this.cancelTimer = next && this.clock.after(Math.max(0, next.endsAt - this.clock.now()), this.endPauses);
  };

  private release({ held }: Pause): boolean {
    const due = [...held.values()];
    this.heldCount -= held.size;
    held.clear();
    return due.map(({ reading, origin }) => this.emit(reading, origin)).includes(true);
  }
}
