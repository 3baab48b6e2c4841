import { type CanFrame, MAX_CLASSIC_LENGTH, MAX_STANDARD_ID } from "../../src/frame/frame";
import type { Deadbands } from "../../src/signals/changes/deadband";
import type { MessageDescription } from "../../src/signals/description/description";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { Selection } from "../../src/signals/selection";
import { Choice } from "./choice";
import { messageOf } from "./source";

export type Verdict = Choice | "not chosen" | "unknown";

/** Finds what is to become of a frame, under one version of the database. */
export class Choices {
  private readonly byMessage = new Map<MessageDescription, Choice>();
  /** Filled as frames come. */
  private readonly byStandardId = new Array<Verdict | undefined>(MAX_STANDARD_ID + 1).fill(undefined);

  constructor(
    private readonly processor: FrameProcessor,
    chosen: Selection["chosen"],
    deadbands: Deadbands | undefined,
  ) {
    for (const [message, names] of chosen)
      this.byMessage.set(
        message,
        new Choice(processor, message, names === "all" ? undefined : names, deadbands),
      );
  }

  /** Throws for a length that no such frame can have. */
  of(frame: CanFrame): Verdict {
    const isPlain = !frame.ext && !frame.rtr && !frame.error && frame.data.length <= MAX_CLASSIC_LENGTH;
    if (!isPlain || this.processor.uniqueId) return this.find(frame);
    return (this.byStandardId[frame.id] ??= this.find(frame));
  }

  private find(frame: CanFrame): Verdict {
    const message = messageOf(this.processor, frame);
    return message ? (this.byMessage.get(message) ?? "not chosen") : "unknown";
  }
}
