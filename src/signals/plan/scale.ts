import type { SignalDescription } from "../description/description";

/** An exact number. */
type Fraction = readonly [numerator: bigint, denominator: bigint];

/**
 * physical = (raw × multiplier + addend) / divisor. The three are whole numbers wherever doubles can hold
 * them, so that only the division rounds: raw 3 with factor 0.1 is 0.3, not 0.30000000000000004.
 */
export interface Scale {
  multiplier: number;
  addend: number;
  divisor: number;
  exact: { multiplier: bigint; addend: bigint; divisor: bigint };
  /** Below this raw magnitude, floating point finds the raw value to within a hundredth of a step. */
  safeRaw: number;
}

/** Raw estimates further than this from a whole number may be halves, and are rounded exactly. */
export const SAFE_ROUNDING_DISTANCE = 0.48;

export const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;

/** A number counts as the shortest decimal that gives it, which is what its author wrote. */
function fractionOf(value: number | bigint | string): Fraction {
  if (typeof value === "bigint" || Number.isInteger(value)) return [BigInt(value), 1n];
  const [, sign = "", whole = "", decimals = "", exponent = "0"] = DECIMAL.exec(String(value)) ?? [];
  const digits = BigInt(`${sign}0${whole}${decimals}`);
  const power = Number(exponent) - decimals.length;
  return power >= 0 ? [digits * 10n ** BigInt(power), 1n] : [digits, 10n ** BigInt(-power)];
}

function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}

function gcd(a: bigint, b: bigint): bigint {
  while (b !== 0n) {
    const remainder = a % b;
    a = b;
    b = remainder;
  }
  return abs(a);
}

function fitsDouble(value: bigint): boolean {
  return abs(value) < 2n ** 128n && BigInt(Number(value)) === value;
}

export function scaleOf(signal: SignalDescription): Scale {
  // Zero means none: it could not be inverted.
  const factor = signal.factor || 1;
  const scaling = signal.scaling || 1;
  const offset = signal.offset ?? 0;
  const [f, fDivisor] = fractionOf(factor);
  const [o, oDivisor] = fractionOf(offset);
  const [s, sDivisor] = fractionOf(scaling);
  const terms = [s * f * oDivisor, s * o * fDivisor, sDivisor * fDivisor * oDivisor] as const;
  const common = terms.reduce(gcd);
  const exact = { multiplier: terms[0] / common, addend: terms[1] / common, divisor: terms[2] / common };
  // A raw double can be so large that a whole-number multiplier would overflow it.
  const useWhole =
    Object.values(exact).every(fitsDouble) && (signal.format !== "double" || abs(exact.multiplier) === 1n);
  const [multiplier, addend, divisor] = useWhole
    ? [Number(exact.multiplier), Number(exact.addend), Number(exact.divisor)]
    : [scaling * factor, scaling * offset, 1];
  const scale = { multiplier, addend, divisor, exact, safeRaw: Number.MAX_SAFE_INTEGER };
  if (!isIdentity(scale)) scale.safeRaw = 2 ** 43 - Math.abs(addend / multiplier);
  return scale;
}

export function isIdentity({ multiplier, addend, divisor }: Scale): boolean {
  return multiplier === 1 && addend === 0 && divisor === 1;
}

export function toPhysical({ multiplier, addend, divisor }: Scale, raw: number): number {
  return (raw * multiplier + addend) / divisor;
}

export function toUnroundedRaw({ multiplier, addend, divisor }: Scale, physical: number): number {
  return (physical * divisor - addend) / multiplier;
}

/** The nearest whole raw value of a finite number or decimal text; halves go away from zero. */
export function toRoundedRaw(scale: Scale, physical: number | bigint | string): number | bigint {
  if (typeof physical === "number") {
    const estimate = toUnroundedRaw(scale, physical);
    const rounded = Math.round(estimate) + 0; // never -0
    if (Math.abs(estimate - rounded) < SAFE_ROUNDING_DISTANCE && Math.abs(rounded) <= scale.safeRaw)
      return rounded;
  }
  const { multiplier, addend, divisor } = scale.exact;
  const [value, valueDivisor] = fractionOf(physical);
  const top = value * divisor - addend * valueDivisor;
  const bottom = multiplier * valueDivisor;
  const magnitude = (2n * abs(top) + abs(bottom)) / (2n * abs(bottom));
  return top < 0n === bottom < 0n ? magnitude : -magnitude;
}
