import type { Problem } from "../base/errors";
import type { ControllerState } from "./device";

export type ConnectionState = "connecting" | "connected" | "disconnected" | "closed";

export const COUNTERS = ["received", "sent", "dropped", "errorFrames", "unsent", "reconnects"] as const;
export type Counts = Record<(typeof COUNTERS)[number], number>;

/** A bus's state and counters, as flows get them: see docs/drivers.md. */
export interface BusReport extends Counts {
  state: ConnectionState;
  controller: ControllerState;
  /** Why it is disconnected, or that it is off the bus. */
  error?: Problem;
  /** Whether `dropped` has every frame that was lost. Otherwise it has only the losses that were noticed. */
  countsDrops: boolean;
  queued: number;
  /** How far the flow is behind the bus. */
  lagMs: number;
}

export function addCounts(total: Counts, more: Counts, sign: 1 | -1 = 1): void {
  for (const name of COUNTERS) total[name] += sign * more[name];
}

export function noCounts(): Counts {
  return { received: 0, sent: 0, dropped: 0, errorFrames: 0, unsent: 0, reconnects: 0 };
}
