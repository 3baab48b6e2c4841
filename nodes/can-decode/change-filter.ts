import { StreamChanges } from "../../src/signals/changes/stream-changes";
import type { DecodeOptions } from "../../src/signals/frame-processor";
import { MOST_STREAMS, StreamMap } from "../../src/readings/streams";
import type { Reading } from "./origin";
import type { Result } from "./result";

/** Lets only changes through. A frame whose chosen bits are as before is not even decoded. */
export class ChangeFilter {
  private readonly streams = new StreamMap<StreamChanges>();

  constructor(private readonly isPerSignal: boolean) {}

  /** Undefined if nothing has changed. */
  takeChanges(reading: Reading, options: DecodeOptions): Result | undefined {
    const { frame, choice } = reading;
    const stream = this.streamOf(reading);
    if (stream.isKnown(frame)) return undefined;
    const result = choice.decode(frame, options);
    if (result && this.isPerSignal) result.changed = [];
    return stream.takeChanges(result?.decoded, result?.changed) ? result : undefined;
  }

  /** Makes every value count as changed. */
  forget(): void {
    for (const stream of this.streams.values()) stream.isForgotten = true;
    this.streams.clear();
  }

  private streamOf({ choice, sender }: Reading): StreamChanges {
    // Most messages have one sender.
    const { lastStream, messageId } = choice;
    if (lastStream?.sender === sender && !lastStream.isForgotten) return lastStream;
    const earlier = this.streams.get(messageId, sender);
    if (earlier?.comparison === choice.comparison) return (choice.lastStream = earlier);
    if (!earlier && this.streams.size >= MOST_STREAMS) this.forget();
    const stream = new StreamChanges(choice.comparison, sender, earlier);
    this.streams.set(messageId, sender, stream);
    return (choice.lastStream = stream);
  }
}
