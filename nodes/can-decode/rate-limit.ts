import type { MessageDescription } from "../../src/signals/description/description";
import { selectorsOf } from "../../src/signals/description/pages";
import { MOST_STREAMS, streamOf } from "../../src/signals/stream";
import type { Reading } from "./reading";

interface Pause {
  timer: NodeJS.Timeout;
  /** The latest reading for each value of the selectors, oldest first. */
  held: Map<string, Reading>;
}

const MOST_HELD_PAGES = 4096;
/** In all pauses together. */
const MOST_HELD = 20_000;
const TOO_MANY_IDS = `More than ${MOST_STREAMS} ids came within one interval. The interval does not hold back the further ones`;

const selectorNames = new WeakMap<MessageDescription, string[]>();

/** Frames with different selectors, or lengths, hold different signals, so one cannot stand in for the other. */
function pageOf({ frame, decoded: { message, signals } }: Reading): string {
  let names = selectorNames.get(message);
  if (!names) {
    names = [...selectorsOf(message)];
    selectorNames.set(message, names);
  }
  return [Math.min(frame.data.length, message.size), ...names.map((name) => signals[name])].join();
}

/** Lets each message through at most once an interval. The latest of those held back follows at its end. */
export class RateLimit {
  private readonly pauses = new Map<string, Pause>();
  private heldCount = 0;

  /** `emit` says whether it sent anything; if not, no pause starts. */
  constructor(
    private readonly intervalMs: number,
    private readonly emit: (reading: Reading) => boolean,
    private readonly warn: (text: string) => void,
  ) {}

  offer(reading: Reading): void {
    const stream = streamOf(reading.frame, reading.decoded);
    const pause = this.pauses.get(stream);
    if (!pause) {
      if (!this.emit(reading)) return;
      if (this.pauses.size < MOST_STREAMS) this.startPause(stream);
      else this.warn(TOO_MANY_IDS);
      return;
    }
    const page = pageOf(reading);
    pause.held.get(page)?.done();
    if (pause.held.delete(page)) this.heldCount--;
    if (pause.held.size >= MOST_HELD_PAGES) this.release(pause);
    pause.held.set(page, reading);
    if (++this.heldCount > MOST_HELD) this.release(pause);
  }

  /** Sends what is held, and ends all pauses. */
  flush(): void {
    for (const pause of this.pauses.values()) {
      clearTimeout(pause.timer);
      this.release(pause);
    }
    this.pauses.clear();
  }

  private startPause(stream: string): void {
    const pause: Pause = {
      held: new Map(),
      timer: setTimeout(() => {
        if (this.release(pause)) pause.timer.refresh();
        else this.pauses.delete(stream);
      }, this.intervalMs),
    };
    this.pauses.set(stream, pause);
  }

  private release({ held }: Pause): boolean {
    const readings = [...held.values()];
    this.heldCount -= held.size;
    held.clear();
    return readings.map(this.emit).includes(true);
  }
}
