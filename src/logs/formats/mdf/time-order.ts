import type { LogFrame } from "../../log-format";

/** A logger writes each bus from a buffer of its own, so its frames can lie about a second out of order. */
const DISORDER_MS = 3000;
const MOST_HELD = 60_000;
const BATCH = 1024;

const timeOf = (frame: LogFrame | undefined): number => frame?.timestamp ?? 0;

export interface FrameSource {
  readonly isOver: boolean;
  readInto(frames: LogFrame[]): Promise<void>;
}

/** Merges sources that are each nearly in the order of time. `onLate` hears of a frame that came too late for that. */
export async function* inTimeOrder(
  sources: readonly FrameSource[],
  onLate: () => void,
): AsyncGenerator<LogFrame[]> {
  const reached = new Map(sources.map((source) => [source, -Infinity]));
  const held: LogFrame[] = [];
  let sortAt = BATCH;
  let released = -Infinity;

  function* release(until: number): Generator<LogFrame[]> {
    held.sort((a, b) => timeOf(a) - timeOf(b));
    const due = held.findLastIndex((frame) => timeOf(frame) <= until) + 1;
    const frames = held.splice(0, Math.max(due, held.length - MOST_HELD / 2));
    for (const frame of frames) if (timeOf(frame) < released) onLate();
    if (frames.length > 0) released = timeOf(frames.at(-1));
    // Sorting only when as many have come as were kept makes it linear.
    sortAt = held.length * 2 + BATCH;
    for (let at = 0; at < frames.length; at += BATCH) yield frames.slice(at, at + BATCH);
  }

  try {
    while (reached.size > 0) {
      const [source] = [...reached].reduce((a, b) => (b[1] < a[1] ? b : a));
      const before = held.length;
      await source.readInto(held);
      if (source.isOver) reached.delete(source);
      else if (held.length > before) reached.set(source, timeOf(held.at(-1)));
      else yield [];
      if (held.length >= sortAt) yield* release(Math.min(...reached.values()) - DISORDER_MS);
    }
  } catch (thrown) {
    // The frames before a fault are good.
    yield* release(Infinity);
    throw thrown;
  }
  while (held.length > 0) yield* release(Infinity);
}
