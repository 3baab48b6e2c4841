import { addTo } from "../../base/records";
import type {
  MessageDescription,
  SignalDescription,
  SignalValue,
} from "../../signals/description/description";
import { idKeyOf } from "../../signals/description/message-id";

/** One value that a flow has asked for. */
export interface RequestedValue {
  /** As it was given: a label stays a label, and a number is neither rounded nor clamped. */
  value: unknown;
  isLabel: boolean;
  /** A selector that nobody gave, but that followed from the signals given. */
  isInferred: boolean;
  /** Rises with each value. Where signals share bits, the later one wins. */
  turn: number;
  /** The rest is what the last version of the database that had a place for it made of it. */
  message: MessageDescription;
  signal: SignalDescription;
  physical: SignalValue;
  /** False while it waits on another page, or lies under a later value. */
  isInFrame: boolean;
}

/** By the signal's name. */
export type RequestedValues = Map<string, RequestedValue>;

/** What a flow has asked of one message. It outlives every version of the database. */
export class RequestedMessage {
  /** Apart for each J1939 sender and receiver. */
  readonly valuesByAddress = new Map<string, RequestedValues>();
  /** False while the database does not have the message. */
  isKnown = true;

  /** `description` is from the last version that had the message. */
  constructor(
    readonly key: string,
    public description: MessageDescription,
  ) {}

  get hasValues(): boolean {
    return [...this.valuesByAddress.values()].some(({ size }) => size > 0);
  }

  values(address = ""): RequestedValues {
    const values = this.valuesByAddress.get(address) ?? new Map<string, RequestedValue>();
    this.valuesByAddress.set(address, values);
    return values;
  }
}

/** From the surest: a message is the same as before if its name and id are, else its name, else its id. */
const IDENTITIES: ((message: MessageDescription) => string)[] = [
  (message) => `${idKeyOf(message)} ${message.name}`,
  ({ name }) => name,
  idKeyOf,
];

function grouped<Item>(items: Iterable<Item>, keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) addTo(groups, keyOf(item), item);
  return groups;
}

/** What a flow has asked of each message, and which message of the database's present version that is. */
export class RequestedMessages {
  readonly all: RequestedMessage[] = [];
  private known = new Map<MessageDescription, RequestedMessage>();

  of(message: MessageDescription): RequestedMessage {
    let requested = this.known.get(message);
    if (!requested) {
      requested = new RequestedMessage(String(this.all.length), message);
      this.all.push(requested);
      this.known.set(message, requested);
    }
    return requested;
  }

  forgetValues(): void {
    for (const { valuesByAddress } of this.all) for (const values of valuesByAddress.values()) values.clear();
  }

  /** Takes the messages of a new version. */
  follow(messages: readonly MessageDescription[]): void {
    const seeking = new Set(this.all);
    const free = new Set(messages);
    this.known = new Map();
    for (const identityOf of IDENTITIES) {
      if (seeking.size === 0) break;
      const candidates = grouped(free, identityOf);
      for (const [identity, seekers] of grouped(seeking, ({ description }) => identityOf(description))) {
        const [message, rival] = candidates.get(identity) ?? [];
        // Of two that had this identity at different times, it is the one that had it last.
        const [requested, twin] = seekers.length > 1 ? seekers.filter(({ isKnown }) => isKnown) : seekers;
        if (!message || !requested || rival || twin) continue;
        requested.description = message;
        this.known.set(message, requested);
        seeking.delete(requested);
        free.delete(message);
      }
    }
    for (const requested of this.all) requested.isKnown = !seeking.has(requested);
  }
}
