import type { Clock } from "./clock";

/** How often one kind has come since it was last told of. */
export interface Repeats<Item> {
  first: Item;
  last: Item;
  count: number;
}

export interface ReportRules<Item> {
  /** Items of one kind are repeats of each other. */
  kindOf(item: Item): string;
  /** Gets the first item of a kind at once. Without it, that one is counted like the others. */
  onFirst?(item: Item): void;
  /** Gets what was counted: every `quietMs`, at `flush`, and when the kind ends. */
  onRepeats?(repeats: Repeats<Item>): void;
  /** A kind that stays away for this long has ended, and is new when it comes again. */
  quietMs?: number;
  /** While that many kinds are known, `others` stands for any further one. Needed unless the kinds are few. */
  limit?: { kinds: number; others: Item };
  clock?: Clock | undefined;
}

interface Entry<Item> extends Repeats<Item> {
  lastAt: number;
}

/** A count that is still to be told does not keep the process alive. */
const BACKGROUND_CLOCK: Clock = {
  now: () => performance.now(),
  after(ms, action) {
    const timer = setTimeout(action, ms).unref();
    return () => clearTimeout(timer);
  },
};

/** Tells of a fault once however often it comes, and counts the rest. `add` takes events, and `replace` states. */
export class ReportOnce<Item> {
  private readonly entries = new Map<string, Entry<Item>>();
  private readonly clock: Clock;
  private cancelTimer: (() => void) | undefined;

  constructor(private readonly rules: ReportRules<Item>) {
    this.clock = rules.clock ?? BACKGROUND_CLOCK;
  }

  /** It has happened, `count` times. */
  add(given: Item, count = 1): void {
    const item = this.withinLimit(given);
    const kind = this.rules.kindOf(item);
    const known = this.entries.get(kind);
    if (known && !this.isQuiet(known)) {
      known.last = item;
      known.lastAt = this.clock.now();
      known.count += count;
      return;
    }
    if (known) this.tellRepeats(known);
    this.startTimer();
    this.begin(kind, item, this.rules.onFirst ? count - 1 : count);
  }

  /** Takes all that is wrong now, so every other kind has ended. Gives those that are new. */
  replace(items: readonly Item[]): Item[] {
    const standing = new Map(items.map((item) => [this.rules.kindOf(item), item]));
    for (const [kind, entry] of this.entries) if (!standing.has(kind)) this.end(kind, entry);
    const fresh = [...standing].filter(([kind]) => !this.entries.has(kind));
    for (const [kind, item] of fresh) this.begin(kind, item, 0);
    return fresh.map(([, item]) => item);
  }

  /** Tells all that was counted, and forgets every kind. Call it at the end too. */
  flush(): void {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    this.replace([]);
  }

  private withinLimit(item: Item): Item {
    const { limit } = this.rules;
    if (!limit || this.entries.size < limit.kinds) return item;
    return this.entries.has(this.rules.kindOf(item)) ? item : limit.others;
  }

  private isQuiet({ lastAt }: Entry<Item>): boolean {
    return this.clock.now() - lastAt >= (this.rules.quietMs ?? Infinity);
  }

  private begin(kind: string, item: Item, count: number): void {
    this.entries.set(kind, { first: item, last: item, count, lastAt: this.clock.now() });
    this.rules.onFirst?.(item);
  }

  private end(kind: string, entry: Entry<Item>): void {
    this.entries.delete(kind);
    this.tellRepeats(entry);
  }

  private tellRepeats(entry: Entry<Item>): void {
    const { first, last, count } = entry;
    entry.count = 0;
    if (count > 0) this.rules.onRepeats?.({ first, last, count });
  }

  private startTimer(): void {
    const { quietMs } = this.rules;
    if (quietMs !== undefined) this.cancelTimer ??= this.clock.after(quietMs, () => this.summarise());
  }

  private summarise(): void {
    this.cancelTimer = undefined;
    for (const [kind, entry] of this.entries) {
      if (this.isQuiet(entry)) this.end(kind, entry);
      else this.tellRepeats(entry);
    }
    if (this.entries.size > 0) this.startTimer();
  }
}

/** As in "No answer (3 more times)". */
export function withRepeats(text: string, count: number): string {
  return `${text} (${count} more ${count === 1 ? "time" : "times"})`;
}
