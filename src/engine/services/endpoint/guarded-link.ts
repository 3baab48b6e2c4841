import type { Link } from "../../../protocols/endpoints/endpoint";

/** Runs an endpoint's code, and deals with what that throws. */
export type Guard = (action: () => void) => void;

/** A link that calls its endpoint back only through the guard, so that no timer or queue meets its exceptions. */
export function guardedLink<Event, State>(link: Link<Event, State>, guard: Guard): Link<Event, State> {
  const { clock, turns } = link;
  return {
    ...link,
    clock: { now: () => clock.now(), after: (ms, action) => clock.after(ms, () => guard(action)) },
    turns: {
      take: (tester, begin) => turns.take(tester, () => guard(begin)),
      end: (tester) => turns.end(tester),
    },
    send(frames, done, isWanted) {
      const isStillWanted = (): boolean => {
        let answer = false;
        guard(() => (answer = isWanted?.() ?? true));
        return answer;
      };
      link.send(frames, (error) => guard(() => done(error)), isStillWanted);
    },
  };
}
