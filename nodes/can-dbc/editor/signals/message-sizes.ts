import { MAX_CLASSIC_LENGTH, MAX_FD_LENGTH, paddedFdLength } from "../../../../src/frame/frame";
import type { MessageDescription, SignalDescription } from "../../../../src/signals/description/description";
import { bitsOf } from "../../../editor/bit-span";
import { isPlaced } from "./own-signals";

/** A classic message does not turn into an FD one by itself. */
function sizeToHold(size: number, signals: readonly SignalDescription[]): number {
  const most = size > MAX_CLASSIC_LENGTH ? MAX_FD_LENGTH : MAX_CLASSIC_LENGTH;
  const ends = signals.filter(isPlaced).map((signal) => (Math.max(...bitsOf(signal)) >> 3) + 1);
  const needed = Math.max(0, ...ends.filter((end) => end <= most));
  return needed > size ? paddedFdLength(needed) : size;
}

/** Gives each own message the length that it has in the file, or more if its signals need that. */
export class MessageSizes {
  /** What each starts from where the file does not have it. */
  private readonly withoutFile = new WeakMap<MessageDescription, number>();
  private readonly chosen = new WeakSet<MessageDescription>();

  constructor(private readonly inFile: (own: MessageDescription) => MessageDescription | undefined) {}

  /** For a length that was typed or stored. The file's length does not replace it. */
  keep(own: MessageDescription): void {
    this.chosen.add(own);
    this.withoutFile.set(own, own.size);
  }

  /** For a message that has got another id, and so may be another of the file's. */
  followFile(own: MessageDescription): void {
    this.chosen.delete(own);
  }

  /** For a file that has been read anew. */
  refit(messages: readonly MessageDescription[]): void {
    for (const own of messages) if (!this.chosen.has(own)) this.fit(own);
  }

  /** Also takes back the growth for a signal that has since been moved or removed. */
  fit(own: MessageDescription): void {
    if (!this.withoutFile.has(own)) this.withoutFile.set(own, own.size);
    const fileSize = this.chosen.has(own) ? undefined : this.inFile(own)?.size;
    const least = fileSize ?? this.withoutFile.get(own);
    if (typeof least === "number") own.size = sizeToHold(least, own.signals);
  }
}
