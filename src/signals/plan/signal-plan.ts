import type { RawRange, SignalDescription } from "../description/description";
import { bitsNeeded, type Field, signalField } from "./field";
import { isIdentity, type Scale, scaleOf, toRoundedRaw, toUnroundedRaw } from "./scale";

/** "integer" has up to 53 bits and "wide" up to 64; longer integers are "bytes". */
export type SignalKind = "integer" | "wide" | "float" | "double" | "bytes" | "ascii";

/** What a field holds: a bigint if wide; a Buffer with the lowest byte first if bytes or ASCII; else a number. */
export type Raw = number | bigint | Buffer;

export interface Bounds {
  min: number | bigint;
  max: number | bigint;
}

export interface Condition {
  selector: SignalPlan;
  ranges: RawRange[];
}

/** A signal with defaults applied and its arithmetic worked out: what both the general and the compiled path follow. */
export interface SignalPlan {
  name: string;
  description: SignalDescription;
  kind: SignalKind;
  signed: boolean;
  field: Field;
  bitsNeeded: number;
  scale: Scale;
  scaled: boolean;
  /** The raw values that its bits can hold. */
  capacity: Bounds;
  /** The description's min and max, in raw steps. */
  range: Bounds | undefined;
  labels: Map<Raw, string>;
  start: Raw | undefined;
  conditions: Condition[];
  isSelector: boolean;
}

const MAX_FLOAT = 3.4028234663852886e38;
const INTEGER_TEXT = /^-?\d{1,20}$/;

function kindOf({ format = "signed", bitLength }: SignalDescription): SignalKind {
  if (format !== "signed" && format !== "unsigned") return format;
  if (bitLength > 64) return "bytes";
  return bitLength > 53 ? "wide" : "integer";
}

function isSigned({ format = "signed" }: SignalDescription): boolean {
  return format === "signed";
}

function capacityOf(kind: SignalKind, signed: boolean, bitLength: number): Bounds {
  if (kind === "float") return { min: -MAX_FLOAT, max: MAX_FLOAT };
  if (kind !== "integer" && kind !== "wide") return { min: -Number.MAX_VALUE, max: Number.MAX_VALUE };
  const count = 1n << BigInt(bitLength);
  const [min, max] = signed ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
  return kind === "wide" ? { min, max } : { min: Number(min), max: Number(max) };
}

function rangeOf({ min, max }: SignalDescription, kind: SignalKind, scale: Scale): Bounds | undefined {
  if ((min === undefined && max === undefined) || (min === 0 && max === 0)) return undefined;
  if (kind === "bytes" || kind === "ascii") return undefined;
  const toRaw = (bound: number): number | bigint => {
    if (kind === "float") return Math.fround(toUnroundedRaw(scale, bound));
    if (kind === "double" || !Number.isFinite(bound)) return toUnroundedRaw(scale, bound);
    const raw = toRoundedRaw(scale, bound);
    return kind === "wide" ? raw : Number(raw);
  };
  const a = toRaw(min ?? -Infinity);
  const b = toRaw(max ?? Infinity);
  return a <= b ? { min: a, max: b } : { min: b, max: a };
}

/**
 * The raw value that a label's key or a start value stands for, if the signal can hold it.
 * Tools write the bit pattern of a negative value as often as the value: 255 for -1 in 8 bits.
 */
export function rawConstant(signal: SignalDescription, constant: number | string): Raw | undefined {
  const kind = kindOf(signal);
  const { bitLength } = signal;
  if (kind === "ascii") {
    const fits = typeof constant === "string" && constant.length * 8 <= bitLength && isLatin1(constant);
    return fits ? Buffer.from(constant, "latin1") : undefined;
  }
  const number = constant === "" ? NaN : Number(constant);
  if (kind === "double") return Number.isFinite(number) ? number : undefined;
  if (kind === "float") return Number.isFinite(Math.fround(number)) ? Math.fround(number) : undefined;
  if (!Number.isInteger(number)) return undefined;
  const whole = BigInt(typeof constant === "string" && INTEGER_TEXT.test(constant) ? constant : number);
  const unsigned = BigInt.asUintN(bitLength, whole);
  const signed = BigInt.asIntN(bitLength, whole);
  if (unsigned !== whole && !(isSigned(signal) && signed === whole)) return undefined;
  if (kind === "bytes")
    return Buffer.from(unsigned.toString(16).padStart(Math.ceil(bitLength / 8) * 2, "0"), "hex").reverse();
  const raw = isSigned(signal) ? signed : unsigned;
  return kind === "wide" ? raw : Number(raw);
}

export function isLatin1(text: string): boolean {
  return !/[\u0100-\uffff]/.test(text);
}

// Signals of one value table share its object, and must share the result for memory to stay linear.
const labelMaps = new WeakMap<object, Map<string, Map<Raw, string>>>();
const NO_LABELS = new Map<Raw, string>();

function labelsOf(signal: SignalDescription, kind: SignalKind): Map<Raw, string> {
  if (!signal.labels || kind === "bytes" || kind === "ascii") return NO_LABELS;
  const byType = labelMaps.get(signal.labels) ?? new Map<string, Map<Raw, string>>();
  const type = `${signal.format}${signal.bitLength}`;
  let labels = byType.get(type);
  if (!labels) {
    labels = new Map();
    for (const [key, label] of Object.entries(signal.labels)) {
      const raw = rawConstant(signal, key);
      if (raw !== undefined) labels.set(raw, label);
    }
    labelMaps.set(signal.labels, byType.set(type, labels));
  }
  return labels;
}

/** The message's plan fills in `conditions` and `isSelector`. */
export function planSignal(description: SignalDescription): SignalPlan {
  const kind = kindOf(description);
  const signed = isSigned(description);
  const field = signalField(description);
  const scale = scaleOf(description);
  const { name, startValue } = description;
  return {
    name,
    description,
    kind,
    signed,
    field,
    bitsNeeded: bitsNeeded(field),
    scale,
    scaled: !isIdentity(scale),
    capacity: capacityOf(kind, signed, description.bitLength),
    range: rangeOf(description, kind, scale),
    labels: labelsOf(description, kind),
    start: startValue === undefined ? undefined : rawConstant(description, startValue),
    conditions: [],
    isSelector: false,
  };
}

/** NaN is in no range. A labelled value always is: "not available" and the like usually lie outside it. */
export function isInRange({ range, labels }: SignalPlan, raw: Raw): boolean {
  return !range || typeof raw === "object" || (raw >= range.min && raw <= range.max) || labels.has(raw);
}
