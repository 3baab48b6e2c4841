import { type Clock, MAX_TIMER_MS } from "../base/clock";
import { getOwn } from "../base/records";
import type { Settings } from "../base/settings";
import type { CanFrame } from "../frame/frame";
import type { MessageDescription, SignalDescription, SignalValue } from "../signals/description/description";
import { PageIndex } from "../signals/description/pages";
import { periodOf } from "../signals/description/send-type";
import type { Decoded, FrameProcessor } from "../signals/frame-processor";
import type { SignalOfMessage } from "../signals/selection";

const MISSED_CYCLES = 3;
/** A fast message must not flicker at every hiccup of an adapter. */
const SHORTEST_LIFE_MS = 300;
const LIFE_WITHOUT_CYCLE_MS = 5000;
const DECODING = { labels: true, notAvailable: true };

export interface FreshnessRules {
  /** Milliseconds that a value lasts; 0 is for ever. Undefined goes by each message's cycle time. */
  staleAfter: number | undefined;
  /** The only J1939 address that counts. */
  source: number | undefined;
}

export function readFreshnessRules(settings: Settings): FreshnessRules {
  return {
    staleAfter: settings.number("staleAfter", 0, MAX_TIMER_MS),
    source: settings.wholeNumber("source", 0, 255),
  };
}

/** What was last heard of one signal. */
export class Latest {
  /** Null for J1939's "not available". Undefined until it is heard. */
  value: SignalValue | null | undefined;
  label: string | undefined;
  heardAt = -Infinity;
  frame: CanFrame | undefined;
  onValue: ((value: SignalValue) => void) | undefined;

  constructor(
    readonly message: MessageDescription,
    readonly signal: SignalDescription,
    private readonly lifeMs: number,
  ) {}

  get path(): string {
    return `${this.message.name}/${this.signal.name}`;
  }

  /** Null unless there is a value that is still fresh. */
  valueAt(now: number): SignalValue | null {
    return now - this.heardAt <= this.lifeMs ? (this.value ?? null) : null;
  }
}

interface Followed {
  signals: Map<string, Latest>;
  /** The J1939 sender whose values these are, and until when no other may take its place. */
  source?: number;
  keptUntil: number;
  lifeMs: number;
  pageCount?: number;
}

/** The latest values of chosen signals, under one version of the database. */
export class LatestValues {
  private readonly followed = new Map<MessageDescription, Followed>();

  /** `clock` must never be set. `onSecondSender` hears of a J1939 sender whose frames are passed over. */
  constructor(
    private readonly processor: FrameProcessor,
    private readonly rules: FreshnessRules,
    private readonly clock: Pick<Clock, "now">,
    private readonly onSecondSender: (text: string) => void,
  ) {}

  get messages(): MessageDescription[] {
    return [...this.followed.keys()];
  }

  /** For another stream of frames, by the same rules. It follows nothing yet, and gives no warnings. */
  blankCopy(): LatestValues {
    return new LatestValues(this.processor, this.rules, this.clock, () => undefined);
  }

  follow({ message, signal }: SignalOfMessage): Latest {
    const period = periodOf(message);
    const lifeOf = (pages: number): number =>
      period === undefined
        ? LIFE_WITHOUT_CYCLE_MS
        : Math.max(SHORTEST_LIFE_MS, MISSED_CYCLES * period * pages);
    const { staleAfter } = this.rules;
    const entry = this.followed.get(message) ?? {
      signals: new Map<string, Latest>(),
      keptUntil: 0,
      lifeMs: staleAfter || lifeOf(1),
    };
    // A multiplexed signal comes only once in a round of its message's pages.
    const pages = signal.multiplex ? (entry.pageCount ??= new PageIndex(message).pages().length) : 1;
    const latest =
      entry.signals.get(signal.name) ??
      new Latest(message, signal, staleAfter === 0 ? Infinity : (staleAfter ?? lifeOf(pages)));
    entry.signals.set(signal.name, latest);
    this.followed.set(message, entry);
    return latest;
  }

  /** It keeps the frame. */
  receive(frame: CanFrame, time = this.clock.now()): void {
    const decoded = this.processor.decode(frame, DECODING);
    const entry = decoded && this.followed.get(decoded.message);
    if (!entry || !this.isFromItsSender(entry, decoded, time)) return;
    const { signals, labels, notAvailable } = decoded;
    for (const name in signals) {
      const latest = entry.signals.get(name);
      if (!latest) continue;
      const value = getOwn(notAvailable, name) ? null : (signals[name] ?? null);
      latest.value = value;
      latest.label = getOwn(labels, name);
      latest.heardAt = time;
      latest.frame = frame;
      if (value !== null) latest.onValue?.(value);
    }
  }

  /** Reads an earlier version's frames again, so that values keep their age and follow the new descriptions. */
  takeOver(earlier: LatestValues | undefined): void {
    const all = [...(earlier?.followed.values() ?? [])].flatMap(({ signals }) => [...signals.values()]);
    const times = new Map(all.flatMap(({ frame, heardAt }) => (frame ? [[frame, heardAt] as const] : [])));
    for (const [frame, time] of [...times].sort(([, a], [, b]) => a - b)) this.receive(frame, time);
  }

  /** The values of two ECUs must not take turns under one name. */
  private isFromItsSender(entry: Followed, { j1939, message }: Decoded, time: number): boolean {
    if (!j1939) return true;
    if (this.rules.source !== undefined) return j1939.source === this.rules.source;
    if (entry.source !== undefined && entry.source !== j1939.source && time <= entry.keptUntil) {
      const cause = `${message.name} comes from the addresses ${entry.source} and ${j1939.source}`;
      this.onSecondSender(`${cause}. Only the first counts while it sends. Set the J1939 source to choose`);
      return false;
    }
    entry.source = j1939.source;
    entry.keptUntil = time + entry.lifeMs;
    return true;
  }
}
