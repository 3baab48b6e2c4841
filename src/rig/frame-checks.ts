import type { Mismatch, Protection } from "../cyclic/protection";
import type { Reading } from "../readings/reading";
import type { Absence } from "../signals/codec/not-available";
import type { SignalValue } from "../signals/description/description";
import { signalInFrame } from "../signals/selection";

export type FrameFault =
  | ({ event: "counter" | "checksum" } & Mismatch)
  | {
      event: "out-of-range" | "in-range";
      signal: string;
      /** Null if the sender says that it has none, and `notAvailable` says why. */
      value: SignalValue | null | undefined;
      notAvailable?: Absence;
      min?: number;
      max?: number;
    };

const WITH_RANGES = { outOfRange: true };

/** Follows the counter and the ranges of one message from one sender. */
export class FrameChecks {
  private count: number | undefined;
  private readonly outside = new Set<string>();

  /** `gaps` is how many the watchdog had seen at the last frame. */
  constructor(public gaps: number) {}

  forgetCount(): void {
    this.count = undefined;
  }

  /** For a frame with a wrong checksum. Nothing in it can be trusted, but it has used up a count. */
  skipCount(protection: Protection): void {
    if (this.count !== undefined) this.count = protection.nextCount(this.count);
  }

  checkCount(protection: Protection, { frame }: Reading): FrameFault | undefined {
    const expected = this.count === undefined ? undefined : protection.nextCount(this.count);
    const actual = protection.readCount(frame.data);
    this.count = actual;
    return expected === undefined || actual === expected ? undefined : { event: "counter", expected, actual };
  }

  /** The signals that have left their range with this frame, and then those that are back. */
  checkRanges(reading: Reading): FrameFault[] {
    const { outside } = this;
    const decoded = reading.decode(WITH_RANGES);
    const { signals, outOfRange = [] } = decoded;
    if (outOfRange.length + outside.size === 0) return [];
    const left = outOfRange.filter((name) => !outside.has(name));
    const back = [...outside].filter((name) => Object.hasOwn(signals, name) && !outOfRange.includes(name));
    // An ECU says "not available" of each signal that it does not have, and that is no fault.
    const changed = [...left, ...back].filter((name) => reading.absence(name) !== "not available");
    return changed.map((name) => {
      const event = outside.delete(name) ? "in-range" : "out-of-range";
      if (event === "out-of-range") outside.add(name);
      const { min, max } = signalInFrame(decoded, name);
      const notAvailable = reading.absence(name);
      return {
        event,
        signal: name,
        value: reading.value(name),
        ...(notAvailable && { notAvailable }),
        min,
        max,
      };
    });
  }
}
