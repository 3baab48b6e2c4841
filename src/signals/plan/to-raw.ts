import { type CanError, type ErrorCode, show } from "../../base/errors";
import { toBytes } from "../../base/bytes";
import { errorWithHint, suggestNearest } from "../../base/suggest";
import { toValue } from "./raw";
import { DECIMAL, toRoundedRaw, toUnroundedRaw } from "./scale";
import { type Bounds, isInRange, isLatin1, type Raw, type SignalPlan } from "./signal-plan";

/** What to do with a value outside the description's min and max. */
export type RangeMode = "error" | "clamp" | "ignore";
export const RANGE_MODES: readonly RangeMode[] = ["error", "clamp", "ignore"];

type Numeric = number | bigint;

// Exact arithmetic on text takes time with its length; no real number is longer.
const LONGEST_NUMBER = 400;

export function signalError(code: ErrorCode, signal: SignalPlan, cause: string, hint = ""): CanError {
  return errorWithHint(code, `signal ${show(signal.name)}: ${cause}`, hint, { name: signal.name });
}

export function rawOfLabel({ labels }: SignalPlan, value: unknown): Raw | undefined {
  if (typeof value === "string") for (const [raw, label] of labels) if (label === value) return raw;
  return undefined;
}

/** Turns what a user gave into a raw value that fits the signal, or throws. */
export function toRaw(signal: SignalPlan, value: unknown, mode: RangeMode): Raw {
  if (signal.kind === "ascii") return textToRaw(signal, value);
  if (signal.kind === "bytes") return bytesToRaw(signal, value);
  // Labels go first: a gear labelled "1" need not have the value 1.
  const labelled = rawOfLabel(signal, value);
  if (labelled !== undefined) return labelled;
  const physical = toNumeric(signal, value);
  const isFloating = signal.kind === "float" || signal.kind === "double";
  const raw = isFloating ? floatToRaw(signal, Number(physical), mode) : integerToRaw(signal, physical, mode);
  return signal.kind === "wide" ? BigInt(raw) : Number(raw);
}

/** A number, a bigint, or decimal text, which stays text so that no digit is lost. */
function toNumeric(signal: SignalPlan, value: unknown): Numeric | string {
  if (typeof value === "number" || typeof value === "bigint") return value;
  if (typeof value === "boolean") return Number(value);
  if (typeof value !== "string")
    throw signalError("CAN_INVALID_VALUE", signal, `${show(value)} is not a number`);
  const text = value.length <= LONGEST_NUMBER ? value.trim() : "";
  if (DECIMAL.test(text)) return text;
  if (/^0x[0-9a-f]+$/i.test(text)) return BigInt(text);
  const hint = /^[+-]?\d+,\d+$/.test(text)
    ? " Write a decimal point, not a comma."
    : suggestNearest(value, signal.labels.values());
  const expected = signal.labels.size > 0 ? "neither a number nor one of its labels" : "not a number";
  throw signalError("CAN_INVALID_VALUE", signal, `${show(value)} is ${expected}.`, hint);
}

function integerToRaw(signal: SignalPlan, physical: Numeric | string, mode: RangeMode): Numeric {
  if (typeof physical === "number" && !Number.isFinite(physical)) {
    throw signalError("CAN_INVALID_VALUE", signal, `an integer signal cannot hold ${physical}`);
  }
  const rounded = toRoundedRaw(signal.scale, physical);
  const raw = signal.kind === "wide" ? BigInt(rounded) : Number(rounded);
  const fitted = fit(signal, applyRange(signal, raw, physical, mode), physical, mode);
  if (!signal.scaled && typeof physical === "number" && Math.abs(physical) > 2 ** 53 && fitted === raw) {
    const cause = `the number ${physical} may have lost digits; give it as text or as a bigint`;
    throw signalError("CAN_INVALID_VALUE", signal, cause);
  }
  return fitted;
}

function floatToRaw(signal: SignalPlan, physical: number, mode: RangeMode): Numeric {
  const exact = signal.scaled ? toUnroundedRaw(signal.scale, physical) : physical;
  const raw = applyRange(signal, signal.kind === "float" ? Math.fround(exact) : exact, physical, mode);
  return Number.isFinite(physical) ? fit(signal, raw, physical, mode) : raw;
}

function clamp(raw: Numeric, { min, max }: Bounds): Numeric {
  if (raw < min) return min;
  return raw > max ? max : raw;
}

function applyRange(signal: SignalPlan, raw: Numeric, given: unknown, mode: RangeMode): Numeric {
  if (mode === "ignore" || !signal.range || isInRange(signal, raw)) return raw;
  // NaN has no nearest limit.
  if (mode === "clamp" && !Number.isNaN(raw)) return clamp(raw, signal.range);
  const { min = -Infinity, max = Infinity } = signal.description;
  throw signalError("CAN_OUT_OF_RANGE", signal, `${show(given)} is outside its range of ${min} to ${max}`);
}

function fit(signal: SignalPlan, raw: Numeric, given: unknown, mode: RangeMode): Numeric {
  const nearest = clamp(raw, signal.capacity);
  // Scaling can round the largest raw value up, and what was decoded must encode again.
  if (nearest === raw || mode === "clamp" || (signal.scaled && toValue(signal, nearest) === given))
    return nearest;
  const ends = [signal.capacity.min, signal.capacity.max].map((end) => show(toValue(signal, end)));
  if (signal.scale.multiplier < 0) ends.reverse();
  const cause = `${show(given)} does not fit its ${signal.field.bitLength} bits, which hold ${ends.join(" to ")}`;
  throw signalError("CAN_VALUE_TOO_LARGE", signal, cause);
}

function textToRaw(signal: SignalPlan, value: unknown): Buffer {
  if (!Buffer.isBuffer(value) && !(typeof value === "string" && isLatin1(value))) {
    throw signalError(
      "CAN_INVALID_VALUE",
      signal,
      `${show(value)} is not text with one byte for each character`,
    );
  }
  const room = signal.field.bitLength / 8;
  if (value.length > room) {
    throw signalError(
      "CAN_VALUE_TOO_LARGE",
      signal,
      `${show(value)} is too long: ${value.length} characters, with room for ${room}`,
    );
  }
  return typeof value === "string" ? Buffer.from(value, "latin1") : Buffer.from(value);
}

function bytesToRaw(signal: SignalPlan, value: unknown): Buffer {
  const { bitLength, step } = signal.field;
  const raw = Buffer.from(
    toBytes(value, (cause) => signalError("CAN_INVALID_VALUE", signal, `its value ${cause}`)),
  );
  const length = Math.ceil(bitLength / 8);
  if (step === -1) raw.reverse();
  if (raw.length < length)
    throw signalError("CAN_INVALID_VALUE", signal, `it needs ${length} bytes, not ${raw.length}`);
  if (raw.length > length || raw.readUInt8(length - 1) >> (bitLength % 8 || 8)) {
    throw signalError(
      "CAN_VALUE_TOO_LARGE",
      signal,
      `the ${raw.length} bytes given do not fit its ${bitLength} bits`,
    );
  }
  return raw;
}
