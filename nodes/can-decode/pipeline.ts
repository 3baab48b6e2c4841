import type { Clock } from "../../src/base/clock";
import { toError } from "../../src/base/errors";
import type { Reading } from "../../src/readings/reading";
import { ownCopyOf } from "../runtime/frame-inputs";
import { ChangeFilter } from "./change-filter";
import type { Choice } from "./choice";
import type { Origin } from "./origin";
import type { Output } from "./output";
import { RateLimit } from "./rate-limit";
import type { DecodeSettings } from "./settings";

/** The way of every reading, wherever it came from: the interval, the test for changes, and decoding. */
export class Pipeline {
  readonly changes: ChangeFilter | undefined;
  readonly rateLimit: RateLimit | undefined;

  constructor(
    { interval = 0, onChange, deadband }: DecodeSettings,
    readonly output: Output,
    clock: Clock,
    warn: (text: string) => void,
  ) {
    if (onChange || deadband) this.changes = new ChangeFilter(output.isPerSignal);
    if (interval > 0) this.rateLimit = new RateLimit(interval, clock, this.emit, warn);
  }

  /** A frame that `isLent` may be changed by its sender once this returns. */
  offer(reading: Reading<Choice>, origin: Origin, isLent: boolean): void {
    if (!this.rateLimit) this.emit(reading, origin);
    else if (this.rateLimit.offer(reading, origin) && isLent) reading.frame = ownCopyOf(reading.frame);
  }

  private readonly emit = (reading: Reading<Choice>, origin: Origin): boolean => {
    const options = this.output.decodeOptions;
    const result = this.changes
      ? this.changes.takeChanges(reading, options)
      : reading.use.decode(reading, options);
    let error: Error | undefined;
    try {
      if (result) origin.deliver(result);
    } catch (thrown) {
      error = toError(thrown);
    }
    origin.settle(error);
    return result !== undefined;
  };
}
