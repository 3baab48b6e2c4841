import type { Clock } from "./clock";

const STALL_MS = 20;

/**
 * Calls `action` once `dueAt` has passed; it may move later meanwhile. After a stall, timers run before frames that
 * came in time are read, so it then waits a moment more. Returns the function that cancels it.
 */
export function whenOverdue(clock: Clock, dueAt: () => number, action: () => void): () => void {
  let cancel: () => void;
  const waitUntil = (time: number, isGrace: boolean): void => {
    cancel = clock.after(Math.ceil(time - clock.now()), () => {
      const now = clock.now();
      if (now < dueAt()) waitUntil(dueAt(), false);
      else if (isGrace) action();
      else waitUntil(now + (now - time > STALL_MS ? STALL_MS : 1), true);
    });
  };
  waitUntil(dueAt(), false);
  return () => cancel();
}
