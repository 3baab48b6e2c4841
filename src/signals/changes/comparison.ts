import { isDeepStrictEqual } from "node:util";
import { getOwn } from "../../base/records";
import type { SignalValue } from "../description/description";
import type { Decoded } from "../frame-processor";
import { isSameValue, readRaw, toValue } from "../plan/raw";
import type { SignalPlan } from "../plan/signal-plan";
import type { ChosenBits } from "./chosen-bits";
import { deadbandOf, type Deadbands, isWithin } from "./deadband";

/** The last value that was let through, by name. Null is "not available". */
export type SentValues = Map<string, SignalValue | null>;

/** A chosen name. Signals on several pages may share it. */
interface Rule {
  signal: SignalPlan;
  band: number;
  /** The values that have a label. To or from one of those is a change, however small. */
  states: Set<SignalValue>;
}

/** Up to here, scaling never rounds two raw values to one. */
const MOST_EXACT_BITS = 48;

function hasValueForEachRaw({ kind, scaled, scale, field }: SignalPlan): boolean {
  if (kind === "float" || kind === "double") return false;
  return (
    !scaled ||
    (field.bitLength <= MOST_EXACT_BITS && Math.abs(scale.addend / scale.multiplier) < 2 ** MOST_EXACT_BITS)
  );
}

function isTooSmall({ band, states }: Rule, earlier: unknown, value: unknown): boolean {
  const isMeasured = (each: unknown): boolean =>
    (typeof each === "number" || typeof each === "bigint") && !states.has(each);
  return (
    band > 0 && isMeasured(earlier) && isMeasured(value) && isWithin(band, Number(earlier), Number(value))
  );
}

/** Compares a message's chosen signals with the values that were last sent. */
export class Comparison {
  /** Other bits always mean another value, so the values need no comparing. */
  readonly goesByBits: boolean;
  private readonly rules = new Map<string, Rule>();

  constructor(
    readonly bits: ChosenBits,
    bands: Deadbands | undefined,
  ) {
    for (const signal of bits.signals) {
      const rule = this.rules.get(signal.name) ?? {
        signal,
        band: deadbandOf(bands, bits.message, signal),
        states: new Set(),
      };
      if (rule.band > 0) for (const raw of signal.labels.keys()) rule.states.add(toValue(signal, raw));
      this.rules.set(signal.name, rule);
    }
    this.goesByBits =
      !bits.isMultiplexed &&
      [...this.rules.values()].every(({ signal, band }) => band === 0 && hasValueForEachRaw(signal));
  }

  /** After a reload, the same number can stand for another label or unit, and that is a change too. */
  forgetRedefined(earlier: Comparison, sent: SentValues): void {
    const meaningIn = ({ rules }: Comparison, name: string): unknown[] | undefined => {
      const description = rules.get(name)?.signal.description;
      return description && [description.labels, description.unit];
    };
    for (const name of sent.keys())
      if (!isDeepStrictEqual(meaningIn(earlier, name), meaningIn(this, name))) sent.delete(name);
  }

  /** Notes the values in a whole payload of a message that `goesByBits`. */
  noteSent(data: Uint8Array, sent: SentValues): void {
    for (const signal of this.bits.signals)
      if (!signal.field.inId) sent.set(signal.name, toValue(signal, readRaw(signal, data)));
  }

  /** The names whose values are new. It notes those as sent, and with `sendsAll` the frame's others too. */
  takeChanged({ signals, notAvailable }: Decoded, sent: SentValues, sendsAll: boolean): string[] {
    const changed: string[] = [];
    const ignored: [string, SignalValue | null][] = [];
    for (const name in signals) {
      const rule = this.rules.get(name);
      const earlier = sent.get(name);
      const value = getOwn(notAvailable, name) ? null : signals[name];
      if (!rule || value === undefined || isSameValue(earlier, value)) continue;
      if (isTooSmall(rule, earlier, value)) ignored.push([name, value]);
      else {
        changed.push(name);
        sent.set(name, Buffer.isBuffer(value) ? Buffer.from(value) : value);
      }
    }
    if (sendsAll && changed.length > 0) for (const [name, value] of ignored) sent.set(name, value);
    return changed;
  }
}
