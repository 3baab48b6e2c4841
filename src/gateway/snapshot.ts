import { setOwn } from "../base/records";
import type { Settings } from "../base/settings";
import type { SignalValue } from "../signals/description/description";
import { idKeyOf } from "../signals/description/message-id";
import type { Selection } from "../signals/selection";
import type { Latest, LatestValues } from "../readings/latest-values";

/** What JSON can hold. */
export type PlainValue = number | string | null;

export interface SnapshotRules {
  /** "path" is "Message/Signal". With "signal", only names that recur keep their message's. */
  names: "path" | "signal";
  statistics: boolean;
  labels: boolean;
}

export function readSnapshotRules(settings: Settings): SnapshotRules {
  return {
    names: settings.choice("names", ["path", "signal"]),
    statistics: settings.flag("statistics"),
    labels: settings.flag("labels"),
  };
}

export interface Statistics {
  min: number | null;
  max: number | null;
  mean: number | null;
}

export interface Entry {
  name: string;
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

/** The chosen signals of one version of the database, each under a name of its own. */
export class Snapshot {
  private readonly columns: Column[];

  /** `earlier` gives the values and the statistics so far. */
  constructor(
    readonly values: LatestValues,
    chosen: Selection["chosen"],
    private readonly rules: SnapshotRules,
    earlier?: Snapshot,
  ) {
    const all = [...chosen].flatMap(([message, names]) =>
      message.signals
        .filter(({ name }) => names === "all" || names.has(name))
        .map((signal) => values.follow({ message, signal })),
    );
    const distinct = [...new Set(all)];
    const uses = new Map<string, number>();
    for (const name of distinct.flatMap(({ path, signal }) => [path, signal.name]))
      uses.set(name, (uses.get(name) ?? 0) + 1);
    const nameOf = ({ path, message, signal }: Latest): string => {
      if (rules.names === "signal" && uses.get(signal.name) === 1) return signal.name;
      return uses.get(path) === 1 ? path : `${idKeyOf(message)}/${signal.name}`;
    };
    values.takeOver(earlier?.values);
    const tallies = new Map(earlier?.columns.map(({ name, tally }) => [name, tally]));
    this.columns = distinct.map((latest) => {
      const name = nameOf(latest);
      const tally = rules.statistics ? (tallies.get(name) ?? new Tally()) : undefined;
      latest.onValue = tally?.add;
      return { name, latest, tally };
    });
  }

  /** It begins the statistics afresh. */
  take(now: number): Entry[] {
    return this.columns.map(({ name, latest, tally }) => {
      const value = latest.valueAt(now);
      const label = this.rules.labels && value !== null ? latest.label : undefined;
      return {
        name,
        value: label ?? plain(value),
        unit: latest.signal.unit || undefined,
        statistics: tally?.take(),
      };
    });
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
