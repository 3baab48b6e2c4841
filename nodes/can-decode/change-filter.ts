import { StreamChanges } from "../../src/signals/changes/stream-changes";
import type { DecodeOptions } from "../../src/signals/frame-processor";
import type { Reading } from "../../src/readings/reading";
import { MOST_STREAMS, StreamMap } from "../../src/readings/streams";
import type { Choice } from "./choice";
import type { Result } from "./result";

/** Lets only changes through. A frame whose chosen bits are as before is not even decoded. */
export class ChangeFilter {
  private readonly streams = new StreamMap<StreamChanges>();

  constructor(private readonly isPerSignal: boolean) {}

  /** Undefined if nothing has changed. */
  takeChanges(reading: Reading<Choice>, options: DecodeOptions): Result | undefined {
    const { frame, use: choice } = reading;
    const stream = this.streamOf(reading);
    if (stream.isKnown(frame)) return undefined;
    const result = choice.decode(reading, options);
    if (result && this.isPerSignal) result.changed = [];
    return stream.takeChanges(result?.decoded, result?.changed) ? result : undefined;
  }

  /** Makes every value count as changed. */
  forget(): void {
    for (const stream of this.streams.values()) stream.isForgotten = true;
    this.streams.clear();
  }

  private streamOf({ use: choice, stream: key }: Reading<Choice>): StreamChanges {
    // Most messages have one sender.
    const { lastStream, messageId } = choice;
    if (lastStream?.key === key && !lastStream.isForgotten) return lastStream;
    const earlier = this.streams.get(messageId, key);
    if (earlier?.comparison === choice.comparison) return (choice.lastStream = earlier);
    if (!earlier && this.streams.size >= MOST_STREAMS) this.forget();
    const stream = new StreamChanges(choice.comparison, key, earlier);
    this.streams.set(messageId, key, stream);
    return (choice.lastStream = stream);
  }
}
