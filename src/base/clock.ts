/** The longest delay that a timer takes; a longer one would fire at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Timers count in whole milliseconds. Running this much early beats waiting for another one. */
export const TIMER_SLACK_MS = 0.5;

/** Time and timers, so that a test can supply its own. */
export interface Clock {
  now(): number;
  /** Returns the function that cancels it. */
  after(ms: number, action: () => void): () => void;
}

export const SYSTEM_CLOCK: Clock = {
  now: () => performance.now(),
  after(ms, action) {
    const timer = setTimeout(action, Math.min(ms, MAX_TIMER_MS));
    return () => clearTimeout(timer);
  },
};

const LARGEST_DRIFT_MS = 2;

let origin = performance.timeOrigin;

/** Milliseconds since 1970 with a fraction. It follows the system clock when that is set, as on a gateway after boot. */
export function wallClock(): number {
  const elapsed = performance.now();
  const coarse = Date.now();
  if (Math.abs(origin + elapsed - coarse) > LARGEST_DRIFT_MS) origin = coarse - elapsed;
  return Math.round((origin + elapsed) * 1000) / 1000;
}
