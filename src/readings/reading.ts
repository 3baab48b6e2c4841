import { getOwn } from "../base/records";
import type { CanFrame } from "../frame/frame";
import type { Absence } from "../signals/codec/not-available";
import type { MessageDescription, SignalValue } from "../signals/description/description";
import type { Decoded, DecodeOptions, FrameProcessor } from "../signals/frame-processor";
import { hasKeys, type Sender, SenderFinder } from "./senders";
import { idStreamOf, type StreamKey } from "./streams";

const NO_NAMES: readonly string[] = [];
const FOR_VALUES = { labels: true, notAvailable: true };

/** A message that came by J1939 says so, whether or not the database does. */
export function cameByJ1939(frame: CanFrame): boolean {
  return frame.ext && Boolean((frame as { j1939?: unknown }).j1939);
}

/** A message that a reader follows, under one version of the database. `use` is what its consumer keeps for it. */
export class Followed<Use> {
  /** Copied, because descriptions come in many shapes and reading from them is slow. */
  readonly isJ1939: boolean;
  /** Then frames with one id can have different senders. */
  readonly hasKeys: boolean;
  private finder: SenderFinder | undefined;

  constructor(
    readonly processor: FrameProcessor,
    readonly message: MessageDescription,
    readonly isFastPacket: boolean,
    readonly use: Use,
  ) {
    this.isJ1939 = message.j1939 ?? false;
    this.hasKeys = hasKeys(message);
  }

  get senders(): SenderFinder {
    return (this.finder ??= new SenderFinder(this.message));
  }
}

/** One whole message from one sender. Its values are decoded only when they are asked for. */
export class Reading<Use = unknown> {
  private decoded: Decoded | undefined;

  /** `time` is on the reader's clock. */
  constructor(
    private readonly followed: Followed<Use>,
    public frame: CanFrame,
    readonly time: number,
  ) {}

  get message(): MessageDescription {
    return this.followed.message;
  }

  get use(): Use {
    return this.followed.use;
  }

  get sender(): Sender {
    return this.followed.senders.senderOf(this.frame, this.isJ1939);
  }

  /** Whether frames with its id can come from other senders too. */
  get hasKeys(): boolean {
    return this.followed.hasKeys;
  }

  /** The same for all frames that follow on from each other: one sender's, and in J1939 to one destination. */
  get stream(): StreamKey {
    const byId = idStreamOf(this.frame, this.isJ1939);
    return this.hasKeys ? `${byId} ${this.sender.name}` : byId;
  }

  /** The signals that the frame holds whole, on its page. */
  get names(): string[] {
    return Object.keys(this.values.signals);
  }

  /** The signals of its page that the frame is too short for. */
  get cutOffNames(): readonly string[] {
    const { frame, message, values } = this;
    if (!values.short) return NO_NAMES;
    const padded = { ...frame, data: Buffer.concat([frame.data], message.size) };
    const whole = this.followed.processor.decode(padded);
    return Object.keys(whole?.signals ?? {}).filter((name) => !Object.hasOwn(values.signals, name));
  }

  /** Undefined if the frame does not hold the signal. Null if the sender says that it has no value. */
  value(name: string): SignalValue | null | undefined {
    return this.absence(name) ? null : this.number(name);
  }

  /** What the signal's bits give, even if they stand for no value. */
  number(name: string): SignalValue | undefined {
    return getOwn(this.values.signals, name);
  }

  label(name: string): string | undefined {
    return getOwn(this.values.labels, name);
  }

  absence(name: string): Absence | undefined {
    return getOwn(this.values.notAvailable, name);
  }

  /** A result of its own, which the caller may change. */
  decode(options: DecodeOptions): Decoded {
    // The reader has matched the frame, so the processor does too.
    return this.followed.processor.decode(this.frame, options) as Decoded;
  }

  private get values(): Decoded {
    return (this.decoded ??= this.decode(FOR_VALUES));
  }

  private get isJ1939(): boolean {
    return this.followed.isJ1939 || cameByJ1939(this.frame);
  }
}
