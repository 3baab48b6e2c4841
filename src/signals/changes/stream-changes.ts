import type { Decoded } from "../frame-processor";
import type { Comparison, SentValues } from "./comparison";
import { KnownFrames } from "./known-frames";

/** Tells which frames of one message from one sender hold a change, under one version of the database. */
export class StreamChanges extends KnownFrames {
  /** Another has taken its place. */
  isForgotten = false;
  private readonly goesByBits: boolean;
  private readonly sent: SentValues;
  private hasSent: boolean;
  /** The last change was told by its bits, and its values are not in `sent` yet. */
  private isBehind = false;

  /** `key` tells the stream from the message's others. `earlier` is the same stream under another version. */
  constructor(
    readonly comparison: Comparison,
    readonly key: number | string,
    earlier: StreamChanges | undefined,
  ) {
    super(comparison.bits.mask);
    this.goesByBits = comparison.goesByBits;
    this.hasSent = earlier?.hasSent ?? false;
    this.sent = earlier?.catchUp() ?? new Map<string, never>();
    if (!earlier) return;
    earlier.isForgotten = true;
    comparison.forgetRedefined(earlier.comparison, this.sent);
  }

  /**
   * For the frame that `isKnown` has just denied; undefined if it holds no chosen signal.
   * With `changed`, only the new values will be sent, and it gets their names.
   */
  takeChanges(decoded: Decoded | undefined, changed: string[] | undefined): boolean {
    let hasChanges = decoded !== undefined;
    if (this.goesByBits && !changed && decoded && !decoded.notAvailable && this.differsOnlyInBits()) {
      this.isBehind = true;
    } else if (decoded) {
      const names = this.comparison.takeChanged(decoded, this.catchUp(), !changed);
      for (const name of names) changed?.push(name);
      hasChanges = names.length > 0 || !this.hasSent;
    }
    this.hasSent ||= hasChanges;
    this.addLast(hasChanges);
    return hasChanges;
  }

  private catchUp(): SentValues {
    if (this.isBehind) this.comparison.noteSent(this.firstPayload(), this.sent);
    this.isBehind = false;
    return this.sent;
  }
}
