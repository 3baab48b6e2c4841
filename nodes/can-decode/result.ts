import type { Reading } from "../../src/readings/reading";
import type { Decoded } from "../../src/signals/frame-processor";

/** A reading with its signals. */
export interface Result {
  reading: Reading;
  decoded: Decoded;
  /** The chosen signals that the frame holds; undefined for all of them. */
  names: string[] | undefined;
  /** Of those, the ones whose values are new, if only they are to be sent. */
  changed: string[] | undefined;
}
