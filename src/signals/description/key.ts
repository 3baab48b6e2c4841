import type { SignalDescription } from "./description";
import { canSelect } from "./multiplex";

const MOST_KEY_BITS = 32;

export const KEY_RULE = `an integer signal of at most ${MOST_KEY_BITS} bits`;

/** Whether its values are exact and small enough to tell senders apart by. */
export function canBeKey(signal: SignalDescription): boolean {
  return canSelect(signal) && signal.bitLength <= MOST_KEY_BITS;
}
