import { MAX_TIMER_MS } from "../../src/base/clock";
import { toError } from "../../src/base/errors";
import { type CanFrame, copyBytes } from "../../src/frame/frame";
import { type Deadbands, readDeadbands } from "../../src/signals/changes/deadband";
import { senderOf } from "../../src/readings/streams";
import type { NodeContext } from "../runtime/define-node";
import { onClose } from "../runtime/lifetime";
import { repeatedWarnings } from "../runtime/repeated-warnings";
import { ChangeFilter } from "./change-filter";
import type { Choice } from "./choice";
import type { Output } from "./output";
import { RateLimit } from "./rate-limit";
import { type Origin, Reading } from "./origin";
import { cameByJ1939 } from "./source";

/** The way of every chosen frame, wherever it came from: the interval, the test for changes, and decoding. */
export class Pipeline {
  readonly deadbands: Deadbands | undefined;
  readonly changes: ChangeFilter | undefined;
  private readonly rateLimit: RateLimit | undefined;

  constructor(
    { node, settings }: NodeContext,
    private readonly output: Output,
  ) {
    const interval = settings.number("interval", 0, MAX_TIMER_MS) ?? 0;
    this.deadbands = readDeadbands(settings);
    if (settings.flag("onChange") || this.deadbands) this.changes = new ChangeFilter(output.isPerSignal);
    if (interval > 0) this.rateLimit = new RateLimit(interval, this.emit, repeatedWarnings(node));
    onClose(node, () => this.rateLimit?.flush());
  }

  /** A frame that `isLent` may be changed by its sender once this returns. */
  offer(frame: CanFrame, choice: Choice, origin: Origin, isLent: boolean): void {
    const reading = new Reading(frame, choice, senderOf(frame, choice.isJ1939 || cameByJ1939(frame)), origin);
    if (!this.rateLimit) this.emit(reading);
    else if (this.rateLimit.offer(reading) && isLent)
      reading.frame = { ...frame, data: copyBytes(frame.data) };
  }

  private readonly emit = (reading: Reading): boolean => {
    const { frame, choice, origin } = reading;
    const options = this.output.decodeOptions;
    const result = this.changes ? this.changes.takeChanges(reading, options) : choice.decode(frame, options);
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
