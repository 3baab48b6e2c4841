import type { FrameFilter } from "../bus/filter";
import type { CanFrame } from "../frame/frame";
import type { MessageDescription, SignalDescription } from "../signals/description/description";
import type { FrameProcessor } from "../signals/frame-processor";
import type { SignalOfMessage } from "../signals/selection";
import { Freshness } from "./freshness";
import { Latest } from "./latest";
import { type FrameStream, Reader } from "./reader";
import type { Reading } from "./reading";
import { ANYONE, MOST_SENDERS, type Sender, type SenderChoice, tooManySenders } from "./senders";
import type { FreshnessRules } from "./settings";

const ANY_SENDER: SenderChoice = new Map();

type Signals = Map<string, Latest>;

function update(signals: Signals, reading: Reading): void {
  for (const name of reading.names) signals.get(name)?.take(reading);
  // A list of faults that has become shorter must not keep its old end.
  for (const name of reading.cutOffNames) signals.get(name)?.takeAbsence(reading);
}

/** Values under one name, for whichever of the chosen senders came first. */
interface SharedValues {
  choice: SenderChoice;
  signals: Signals;
  /** Whose values these are, and until when no other may take its place. */
  owner: Sender;
  keptUntil: number;
}

interface MessageValues {
  freshness: Freshness;
  /** By the text of their choice. */
  shared: Map<string, SharedValues>;
  /** The signals that each sender has values of its own for, and those values by the sender's name. */
  signalsOfEach: SignalDescription[];
  bySender: Map<string, Signals>;
}

/** The latest values of chosen signals, under one version of the database. */
export class LatestValues {
  /** Hears of each sender's values when they are made, which is before its first reading is taken. */
  onNewSender: ((message: MessageDescription, values: readonly Latest[]) => void) | undefined;
  /** How many readings of the followed messages it has had. */
  readingCount = 0;
  private readonly reader: Reader<MessageValues>;
  private readonly messages = new Map<MessageDescription, MessageValues>();

  /** The stream's `warn` also hears of senders whose frames are passed over. */
  constructor(
    private readonly processor: FrameProcessor,
    private readonly rules: FreshnessRules,
    private readonly stream: FrameStream,
  ) {
    this.reader = new Reader(processor, stream);
  }

  get filters(): FrameFilter[] {
    return this.reader.filters;
  }

  /** By the same rules, but it follows nothing yet. */
  blankCopy(): LatestValues {
    return new LatestValues(this.processor, this.rules, this.stream);
  }

  /** The same for another stream of frames on this clock. It gives no warnings. */
  forOtherFrames(): LatestValues {
    return new LatestValues(this.processor, this.rules, { clock: this.stream.clock });
  }

  /** One value for all the senders that `choice` allows. */
  follow({ message, signal }: SignalOfMessage, choice = ANY_SENDER): Latest {
    const { shared, freshness } = this.valuesOf(message);
    const choiceText = [...choice].sort().join();
    const values = shared.get(choiceText) ?? {
      choice,
      signals: new Map<string, Latest>(),
      owner: ANYONE,
      keptUntil: 0,
    };
    shared.set(choiceText, values);
    const latest =
      values.signals.get(signal.name) ?? new Latest(message, signal, ANYONE, freshness.lifeOf(signal));
    values.signals.set(signal.name, latest);
    return latest;
  }

  /** Values for each sender, which `onNewSender` gets. */
  followEach(message: MessageDescription, signals: SignalDescription[]): void {
    this.valuesOf(message).signalsOfEach = signals;
  }

  /** It keeps the frame. */
  receive(frame: CanFrame, time?: number): void {
    this.reader.read(frame, this, time);
  }

  /** Reads an earlier version's frames again, so that values keep their age and follow the new descriptions. */
  takeOver(earlier: LatestValues | undefined): void {
    const all = [...(earlier?.messages.values() ?? [])].flatMap(({ shared, bySender }) => [
      ...[...shared.values()].map(({ signals }) => signals),
      ...bySender.values(),
    ]);
    const readings = new Set(
      all.flatMap((signals) => [...signals.values()].flatMap(({ reading }) => reading ?? [])),
    );
    for (const reading of this.reader.recallSenders())
      if (this.hasOwnValues(reading) && !reading.use.bySender.has(reading.sender.name))
        this.addSender(reading);
    for (const old of [...readings].sort((a, b) => a.time - b.time)) {
      const reading = this.reader.reread(old);
      if (reading) this.take(reading);
    }
  }

  take(reading: Reading<MessageValues>): void {
    const { sender, use } = reading;
    this.readingCount++;
    if (!this.counts(sender)) return;
    for (const values of use.shared.values())
      if (sender.isChosenBy(values.choice) && this.keepsToOneSender(values, reading))
        update(values.signals, reading);
    if (use.signalsOfEach.length === 0) return;
    const signals = use.bySender.get(sender.name) ?? this.addSender(reading);
    if (signals) update(signals, reading);
  }

  private counts(sender: Sender): boolean {
    const { source } = this.rules;
    return source === undefined || (sender.source ?? source) === source;
  }

  private hasOwnValues({ sender, use }: Reading<MessageValues>): boolean {
    return this.counts(sender) && use.signalsOfEach.length > 0;
  }

  private valuesOf(message: MessageDescription): MessageValues {
    const known = this.messages.get(message);
    if (known) return known;
    const freshness = new Freshness(message, this.rules.staleAfter);
    const values: MessageValues = { freshness, shared: new Map(), signalsOfEach: [], bySender: new Map() };
    this.messages.set(message, values);
    this.reader.follow(message, values);
    return values;
  }

  private addSender(reading: Reading<MessageValues>): Signals | undefined {
    const { message, sender, use } = reading;
    if (use.bySender.size >= MOST_SENDERS) {
      this.stream.warn?.(tooManySenders(message));
      return undefined;
    }
    const values = use.signalsOfEach.map(
      (signal) => new Latest(message, signal, sender, use.freshness.lifeOf(signal)),
    );
    const signals = new Map(values.map((latest) => [latest.signal.name, latest]));
    use.bySender.set(sender.name, signals);
    this.stream.knownSenders?.add(reading);
    this.onNewSender?.(message, [...signals.values()]);
    return signals;
  }

  /** The values of two devices must not take turns under one name. */
  private keepsToOneSender(values: SharedValues, reading: Reading<MessageValues>): boolean {
    const { message, sender, time, use } = reading;
    const { owner } = values;
    if (time <= values.keptUntil && sender.differsFrom(owner)) {
      const cause = `${message.name} comes from (${owner.toString()}) and from (${sender.toString()})`;
      this.stream.warn?.(`${cause}. Only the first counts while it sends. Choose a sender in the node`);
      return false;
    }
    // A frame without the key says nothing of who the owner is.
    if (!sender.isWhole && time <= values.keptUntil) return true;
    values.owner = sender;
    values.keptUntil = time + use.freshness.senderLifeMs;
    return true;
  }
}
