import type { SignalDescription } from "../signals/description/description";
import type { RegisterType } from "./register-table";

/** Which type of register suits a signal. The editor uses this file too. */

export const INTEGER_LIMITS = {
  uint16: [0, 2 ** 16 - 1],
  int16: [-(2 ** 15), 2 ** 15 - 1],
  uint32: [0, 2 ** 32 - 1],
  int32: [-(2 ** 31), 2 ** 31 - 1],
} as const;

function isFloat({ format }: SignalDescription): boolean {
  return format === "float" || format === "double";
}

/** The database's range, or else what the signal's bits can give. */
function rangeOf(signal: SignalDescription): number[] {
  const { bitLength, format = "signed", factor = 1, offset = 0, scaling = 1 } = signal;
  const integers =
    format === "signed" ? [-(2 ** (bitLength - 1)), 2 ** (bitLength - 1) - 1] : [0, 2 ** bitLength - 1];
  const ends = (isFloat(signal) ? [-Infinity, Infinity] : integers).map(
    (raw) => scaling * (raw * factor + offset),
  );
  return [
    Math.max(signal.min ?? -Infinity, Math.min(...ends)),
    Math.min(signal.max ?? Infinity, Math.max(...ends)),
  ];
}

export function holdsAllOf(type: RegisterType, signal: SignalDescription, scale: number): boolean {
  if (type === "float32") return true;
  const [min, max] = INTEGER_LIMITS[type];
  return rangeOf(signal)
    .map((end) => Math.round(end * scale))
    .every((end) => end >= min && end <= max);
}

/** The smallest that holds all of its values. */
export function typeFor(signal: SignalDescription, scale: number): RegisterType {
  const integers = isFloat(signal) ? [] : (Object.keys(INTEGER_LIMITS) as RegisterType[]);
  return integers.find((type) => holdsAllOf(type, signal, scale)) ?? "float32";
}
