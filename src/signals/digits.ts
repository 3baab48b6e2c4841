import type { SignalDescription } from "./description/description";

const MOST_DIGITS = 20;

function decimalsOf(value: number): number {
  const [mantissa = "", exponent = "0"] = Math.abs(Number(value.toPrecision(12)))
    .toExponential()
    .split("e");
  return Math.max(0, (mantissa.split(".")[1]?.length ?? 0) - Number(exponent));
}

/**
 * How many decimals a value of the signal deserves: all of its step's if they are few, as with 0.25, and else
 * enough to tell two steps apart. Undefined for a signal that has no step.
 */
export function decimalsFor({ format, factor, offset = 0, scaling }: SignalDescription): number | undefined {
  if (format === "float" || format === "double" || format === "ascii") return undefined;
  const step = Math.abs((factor || 1) * (scaling || 1));
  const exact = Math.max(decimalsOf(step), decimalsOf(offset * (scaling || 1)));
  const needed = Math.ceil(-Math.log10(step));
  return Math.min(MOST_DIGITS, exact <= Math.max(needed, 0) + 2 ? exact : Math.max(0, needed + 1));
}
