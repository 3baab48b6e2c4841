import type { Raw, SignalPlan } from "../plan/signal-plan";

/** What a J1939 or NMEA 2000 sender says in place of a value. */
export type Absence = "not available" | "error" | "reserved";

/** NMEA 2000 has the PGNs from here on, and rules of its own. */
const FIRST_MARINE_PGN = 0x1ed00;
const LARGEST_VALID_TOP_BYTE = 0xfa;

/** Selectors, flags and whatever is no integer have no such values, and a labelled state is a value. */
export function absenceOf(signal: SignalPlan, raw: Raw, pgn: number): Absence | undefined {
  const { kind, signed, field, capacity, labels, isSelector } = signal;
  const { bitLength } = field;
  const isInteger = kind === "integer" || kind === "wide";
  if (!isInteger || typeof raw === "object" || bitLength === 1 || field.inId || isSelector || labels.has(raw))
    return undefined;
  const isMarine = pgn >= FIRST_MARINE_PGN;
  const goesByTopByte = !isMarine && !signed && bitLength >= 8 && bitLength % 4 === 0;
  const below = goesByTopByte
    ? 0xff -
      (typeof raw === "bigint"
        ? Number(raw >> BigInt(bitLength - 8))
        : Math.floor(raw / 2 ** (bitLength - 8)))
    : typeof raw === "bigint"
      ? Number(BigInt(capacity.max) - raw)
      : Number(capacity.max) - raw;
  if (below === 0) return "not available";
  if (below === 1) return (isMarine || signed) && bitLength < 4 ? undefined : "error";
  if (isMarine) return below === 2 && bitLength >= 8 ? "reserved" : undefined;
  return goesByTopByte && below < 0xff - LARGEST_VALID_TOP_BYTE ? "reserved" : undefined;
}
