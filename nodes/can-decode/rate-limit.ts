import { MOST_STREAMS, StreamMap } from "../../src/readings/streams";
import type { Reading } from "./origin";

interface Pause {
  timer: NodeJS.Timeout;
  /** The latest reading of each page, oldest first. */
  held: Map<number | string, Reading>;
}

const MOST_HELD_PAGES = 4096;
/** In all pauses together. */
const MOST_HELD = 20_000;
const TOO_MANY_IDS = `More than ${MOST_STREAMS} ids came within one interval. The interval does not hold back the further ones`;

/** Lets each message through at most once an interval. The latest of those held back follows at its end. */
export class RateLimit {
  private readonly pauses = new StreamMap<Pause>();
  private heldCount = 0;

  /** `emit` says whether it sent anything; if not, no pause starts. */
  constructor(
    private readonly intervalMs: number,
    private readonly emit: (reading: Reading) => boolean,
    private readonly warn: (text: string) => void,
  ) {}

  /** True if the reading is held back. */
  offer(reading: Reading): boolean {
    const { choice, sender, frame } = reading;
    const pause = this.pauses.get(choice.messageId, sender);
    if (!pause) {
      if (!this.emit(reading)) return false;
      if (this.pauses.size < MOST_STREAMS) this.startPause(choice.messageId, sender);
      else this.warn(TOO_MANY_IDS);
      return false;
    }
    const { held } = pause;
    const page = choice.bits.pageOf(frame);
    const earlier = held.get(page);
    earlier?.origin.settle();
    if (earlier) this.heldCount--;
    if (earlier && held.size > 1) held.delete(page);
    if (held.size >= MOST_HELD_PAGES) this.release(pause);
    held.set(page, reading);
    if (++this.heldCount > MOST_HELD) this.release(pause);
    return held.size > 0;
  }

  /** Sends what is held, and ends all pauses. */
  flush(): void {
    for (const pause of this.pauses.values()) {
      clearTimeout(pause.timer);
      this.release(pause);
    }
    this.pauses.clear();
  }

  private startPause(messageId: number, sender: number): void {
    const pause: Pause = {
      held: new Map(),
      timer: setTimeout(() => {
        if (this.release(pause)) pause.timer.refresh();
        else this.pauses.delete(messageId, sender);
      }, this.intervalMs),
    };
    this.pauses.set(messageId, sender, pause);
  }

  private release({ held }: Pause): boolean {
    const readings = [...held.values()];
    this.heldCount -= held.size;
    held.clear();
    return readings.map(this.emit).includes(true);
  }
}
