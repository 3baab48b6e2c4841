import { type Clock, wallClock } from "../base/clock";

/** The clock of a source of frames, which also knows the date. Its own time never goes back. */
export interface Timeline extends Clock {
  /** Milliseconds since 1970. */
  dateOf(time: number): number;
  /** The time that it is catching up with. A timer can tell from it how many more are due at once. */
  readonly horizon: number;
}

/** For a bus's clock or the computer's. It must be called outside the clock's timers, when that tells the present. */
export function liveTimeline(clock: Clock): Timeline {
  const base = clock.now() - performance.now();
  return {
    now: () => clock.now(),
    after: (ms, action) => clock.after(ms, action),
    dateOf: (time) => wallClock() - (performance.now() + base - time),
    get horizon(): number {
      return performance.now() + base;
    },
  };
}
