import type { CanFrame } from "../../src/frame/frame";
import type { Choice } from "./choice";
import type { Result } from "./result";

/** Where a frame came from, and so where its result goes. */
export interface Origin {
  deliver(result: Result): void;
  /** Called once for each frame, whether or not it gave a result. */
  settle(error?: Error): void;
}

/**
 * A frame of a chosen message on its way to the output. It is decoded only if it may be sent.
 * A class, because some wait for an interval: see `Ramp` for what a literal would cost.
 */
export class Reading {
  /** `sender` is from `senderOf`. */
  constructor(
    public frame: CanFrame,
    readonly choice: Choice,
    readonly sender: number,
    readonly origin: Origin,
  ) {}
}
