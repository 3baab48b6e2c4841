import type { Problem } from "../../base/errors";
import type { Packed } from "../ipc/packed-data";

/** What a service tells its handle. All of it can be JSON. */
export type Note =
  | { type: "event"; event: Packed }
  | { type: "error"; problem: Problem }
  /** Without a state, the service has been lost, and another is on its way. */
  | { type: "state"; state?: Packed }
  | { type: "reply"; job: number; reply: Packed }
  | { type: "done"; job: number; problem?: Problem };

/** How many of them are messages for the flow. */
export function countMessages(notes: readonly Note[]): number {
  return notes.filter(({ type }) => type === "event" || type === "reply").length;
}

export type Delivery = { service: number } & (
  | { type: "prompt"; note: Note }
  /** No other follows until "more" is asked for. Its first note has waited for `lagMs`. */
  | { type: "portion"; notes: Note[]; lagMs: number }
  /** The service has gone, with so many messages that nobody had taken. */
  | { type: "removed"; untaken: number }
);
