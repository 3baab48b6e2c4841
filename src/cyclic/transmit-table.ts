import { CanError, orError, show } from "../base/errors";
import { readSettings } from "../base/setting-declarations";
import type { Settings } from "../base/settings";
import { setOwn } from "../base/records";
import type { MessageDescription, SignalDescription } from "../signals/description/description";
import { pageCount } from "../signals/description/pages";
import type { FrameProcessor } from "../signals/frame-processor";
import { SignalFinder } from "../signals/selection";
import type { RequestedMessage } from "./requested/requested-messages";
import type { FlowRequests } from "./requested/flow-requests";
import { CyclicMessage } from "./cyclic-message";
import { type ChosenMessage, chooseMessages } from "./message-choice";
import { SENDER_SETTINGS } from "./settings";

export type Topic = string | number | undefined;

/**
 * The messages that one version of the database gives a cyclic sender. One that cannot be sent does not
 * affect the others. Wherever a `topic` is taken, undefined means all messages.
 */
export class TransmitTable {
  readonly usable: CyclicMessage[] = [];
  /** Settings that do not suit this version. */
  readonly problems: CanError[] = [];
  /** The multiplexed messages that have come with the ECU. They have no row that could ask for all their pages. */
  readonly withOnePageSent: MessageDescription[] = [];
  private readonly entries = new Map<MessageDescription, CyclicMessage | CanError>();
  private readonly finders = new Map<CyclicMessage | undefined, SignalFinder>();

  constructor(
    readonly processor: FrameProcessor,
    settings: Settings,
    private readonly requests: FlowRequests,
    notify: (text: string) => void,
  ) {
    const rules = readSettings(SENDER_SETTINGS, settings);
    requests.messages.follow(processor.messages);
    for (const choice of this.choose(settings)) {
      const requested = requests.messages.of(choice.message);
      const entry = orError(() => new CyclicMessage(processor, choice, rules, requested, notify));
      this.entries.set(choice.message, entry);
      if (entry instanceof CanError) this.problems.push(entry);
      else this.usable.push(entry);
    }
  }

  private choose(settings: Settings): ChosenMessage[] {
    const { requests, problems } = this;
    const { listed, ofEcu, errors } = chooseMessages(this.processor, settings);
    problems.push(...errors);
    for (const { message } of listed) requests.of(requests.messages.of(message)).isListed = true;
    // One that a rename has parted from its row would go out without its start values, counter and checksum.
    const unlisted = ofEcu.filter(
      ({ message, period }) => period !== undefined && !requests.of(requests.messages.of(message)).isListed,
    );
    for (const { message } of unlisted) if (pageCount(message) > 1) this.withOnePageSent.push(message);
    if (listed.length + unlisted.length + errors.length === 0)
      problems.push(
        new CanError(
          "CAN_INVALID_SETTING",
          "Choose messages, or an ECU that has messages with a cycle time",
          { field: ["messages"], isMissing: true },
        ),
      );
    return [...listed, ...unlisted];
  }

  /** With those that cannot be sent. */
  get chosen(): RequestedMessage[] {
    return [...this.entries.keys()].map((message) => this.requests.messages.of(message));
  }

  /** The chosen messages that a topic names. Unlike `messagesOf`, it takes any topic. */
  namedBy(topic: Topic): RequestedMessage[] {
    const named = topic === undefined ? [] : this.processor.findMessages(topic);
    return named
      .filter((message) => this.entries.has(message))
      .map((each) => this.requests.messages.of(each));
  }

  /** The one signal of a usable message that the topic names, if it names no message. */
  signalOf(topic: Topic): SignalDescription | undefined {
    if (typeof topic !== "string" || this.processor.findMessages(topic).length > 0) return undefined;
    const [found, other] = this.finder().find(topic);
    return found && !other && this.entries.get(found.message) instanceof CyclicMessage
      ? found.signal
      : undefined;
  }

  /** Whether the topic is a signal, and this text one of its labels or a text that it can hold. */
  isValue(topic: Topic, text: string): boolean {
    const { format, bitLength = 0, labels = {} } = this.signalOf(topic) ?? {};
    return format === "ascii" ? text.length * 8 <= bitLength : Object.values(labels).includes(text);
  }

  messagesOf(topic: Topic): CyclicMessage[] {
    const [problem] = this.problems;
    if (problem && this.usable.length === 0) throw problem;
    return topic === undefined ? this.usable : [this.messageFor(this.processor.getMessage(topic))];
  }

  /** Keys are signal names, or "Message/Signal". */
  sort(values: Record<string, unknown>, topic: Topic): Map<CyclicMessage, Record<string, unknown>> {
    const [first] = this.messagesOf(topic);
    const finder = this.finder(topic === undefined ? undefined : first);
    const sorted = new Map<CyclicMessage, Record<string, unknown>>();
    for (const [path, value] of Object.entries(values)) {
      const found = finder.one(path);
      const message = this.messageFor(found.message);
      const own = sorted.get(message) ?? {};
      setOwn(own, found.signal.name, value);
      sorted.set(message, own);
    }
    return sorted;
  }

  private finder(only?: CyclicMessage): SignalFinder {
    const finder =
      this.finders.get(only) ??
      new SignalFinder(this.processor, only ? [only.requested.description] : [...this.entries.keys()]);
    this.finders.set(only, finder);
    return finder;
  }

  private messageFor(description: MessageDescription): CyclicMessage {
    const entry = this.entries.get(description);
    if (entry instanceof CyclicMessage) return entry;
    const cause = `${show(description.name)} is not among the messages that this node sends`;
    throw entry ?? new CanError("CAN_UNKNOWN_MESSAGE", cause);
  }
}
