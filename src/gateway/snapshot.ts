import { setOwn } from "../base/records";
import { Latest } from "../readings/latest";
import type { LatestValues } from "../readings/latest-values";
import { ANYONE, type Sender } from "../readings/senders";
import type { SenderMode } from "../readings/settings";
import type { MessageDescription, SignalDescription, SignalValue } from "../signals/description/description";
import { idKeyOf } from "../signals/description/message-id";
import type { Selection } from "../signals/selection";

/** What JSON can hold. */
export type PlainValue = number | string | null;

export interface SnapshotRules {
  /** "path" is "Message/Signal". With "signal", only names that recur keep their message's. */
  names: "path" | "signal";
  senders: SenderMode;
  statistics: boolean;
  labels: boolean;
}

export interface Statistics {
  min: number | null;
  max: number | null;
  mean: number | null;
}

export interface Entry {
  name: string;
  sender: Sender;
  value: PlainValue;
  unit: string | undefined;
  statistics: Statistics | undefined;
}

class Tally {
  private count = 0;
  private sum = 0;
  private min = Infinity;
  private max = -Infinity;

  readonly add = (value: SignalValue): void => {
    const number = typeof value === "bigint" ? Number(value) : value;
    if (typeof number !== "number" || !Number.isFinite(number)) return;
    this.count++;
    this.sum += number;
    this.min = Math.min(this.min, number);
    this.max = Math.max(this.max, number);
  };

  /** Of the values since the last call. */
  take(): Statistics {
    const { count, sum, min, max } = this;
    this.count = 0;
    this.sum = 0;
    this.min = Infinity;
    this.max = -Infinity;
    if (count === 0) return { min: null, max: null, mean: null };
    // A sum's rounding must not show as digits, or carry the mean past the extremes.
    return { min, max, mean: Math.min(max, Math.max(min, Number((sum / count).toPrecision(12)))) };
  }
}

function plain(value: SignalValue | null): PlainValue {
  if (typeof value === "number") return Number.isFinite(value) ? value : null;
  if (typeof value === "bigint") return String(value);
  return Buffer.isBuffer(value) ? value.toString("hex").toUpperCase() : value;
}

interface Column {
  name: string;
  latest: Latest;
  tally: Tally | undefined;
}

function signalsOf(message: MessageDescription, names: Set<string> | "all"): SignalDescription[] {
  const chosen = message.signals.filter(({ name }) => names === "all" || names.has(name));
  // Signals on several pages can share a name.
  const byName = new Map<string, SignalDescription>();
  for (const signal of chosen) if (!byName.has(signal.name)) byName.set(signal.name, signal);
  return [...byName.values()];
}

/** The chosen signals of one version of the database, each under a name of its own. */
export class Snapshot {
  /** The signals of one message from one sender are a group. New ones come last, so that no column of a table moves. */
  private readonly groups: Column[][] = [];
  /** Stand-ins that give null for a message until its first sender is heard, and takes their place. */
  private readonly unheard = new Map<MessageDescription, Column[]>();
  /** How many of the chosen signals each bare name, and each "Message/Signal", could mean. */
  private readonly uses = new Map<string, number>();

  /** `earlier` gives the values and the statistics so far. */
  constructor(
    readonly values: LatestValues,
    private readonly chosen: Selection["chosen"],
    private readonly rules: SnapshotRules,
    earlier?: Snapshot,
  ) {
    const all = [...chosen].map(([message, names]) => ({ message, signals: signalsOf(message, names) }));
    for (const { message, signals } of all)
      for (const { name } of signals)
        for (const form of [name, `${message.name}/${name}`])
          this.uses.set(form, (this.uses.get(form) ?? 0) + 1);
    for (const { message, signals } of all) this.follow(message, signals);
    values.onNewSender = (message, latests): void => void this.addGroup(message, latests);
    values.takeOver(earlier?.values);
    // Only now, or the frames that were read again would count twice.
    const tallies = new Map(earlier?.columns.map(({ name, tally }) => [name, tally]));
    for (const column of this.columns) this.beginTally(column, tallies.get(column.name));
  }

  /** The same signals, of which nothing has been heard. */
  blankCopy(): Snapshot {
    return new Snapshot(this.values.blankCopy(), this.chosen, this.rules);
  }

  /** It begins the statistics afresh. */
  take(now: number): Entry[] {
    return this.columns.map(({ name, latest, tally }) => {
      const value = latest.valueAt(now);
      const label = this.rules.labels && value !== null ? latest.label : undefined;
      return {
        name,
        sender: latest.sender,
        value: label ?? plain(value),
        unit: latest.signal.unit || undefined,
        statistics: tally?.take(),
      };
    });
  }

  private get columns(): Column[] {
    return this.groups.flat();
  }

  private follow(message: MessageDescription, signals: SignalDescription[]): void {
    if (this.rules.senders === "together") {
      this.addGroup(
        message,
        signals.map((signal) => this.values.follow({ message, signal })),
      );
      return;
    }
    this.values.followEach(message, signals);
    const standIns = signals.map((signal) => new Latest(message, signal, ANYONE, 0));
    this.unheard.set(message, this.addGroup(message, standIns));
  }

  private addGroup(message: MessageDescription, latests: readonly Latest[]): Column[] {
    const columns = latests.map((latest): Column => ({
      name: this.nameOf(latest),
      latest,
      tally: undefined,
    }));
    for (const column of columns) this.beginTally(column);
    const standIns = this.unheard.get(message);
    this.unheard.delete(message);
    if (standIns) this.groups[this.groups.indexOf(standIns)] = columns;
    else this.groups.push(columns);
    return columns;
  }

  private beginTally(column: Column, earlier?: Tally): void {
    if (!this.rules.statistics) return;
    column.tally = earlier ?? new Tally();
    column.latest.onValue = column.tally.add;
  }

  private nameOf({ message, signal, sender }: Latest): string {
    if (this.rules.names === "signal" && this.uses.get(signal.name) === 1) return sender.qualify(signal.name);
    const isUnique = this.uses.get(`${message.name}/${signal.name}`) === 1;
    return `${sender.qualify(isUnique ? message.name : idKeyOf(message))}/${signal.name}`;
  }
}

/** One level of names, as database nodes want it. */
export function flatten(entries: readonly Entry[]): Record<string, PlainValue> {
  const flat: Record<string, PlainValue> = {};
  for (const { name, value, statistics } of entries) {
    setOwn(flat, name, value);
    if (statistics)
      for (const key of ["min", "max", "mean"] as const) flat[`${name}/${key}`] = statistics[key];
  }
  return flat;
}
