import { isRecord } from "../../base/records";
import type { Settings } from "../../base/settings";
import type { MessageDescription } from "../description/description";
import type { SignalPlan } from "../plan/signal-plan";

const EXPECTED = 'a number from 0, or a list such as "0.5, Speed=2"';

/** How far each signal must move, in its own unit, before that counts as a change. */
export interface Deadbands {
  usual: number;
  /** By "Signal" or "Message/Signal". */
  named: Map<string, number>;
}

/** From a number, a text such as "0.5, Speed=2", or an object. Undefined if there is none. The editor uses it too. */
export function readDeadbands(settings: Settings): Deadbands | undefined {
  const given = settings.raw("deadband");
  const parts = isRecord(given) ? [] : settings.text("deadband").split(",");
  const entries = isRecord(given)
    ? Object.entries(given)
    : parts
        .filter((part) => part.trim() !== "")
        .map(
          (part) =>
            [part.slice(0, Math.max(0, part.lastIndexOf("="))).trim(), part.split("=").pop()] as const,
        );
  const named = new Map<string, number>();
  for (const [name, value] of entries) {
    const band = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
    // A second number without a name is most likely the rest of "0,5".
    if (typeof band !== "number" || !(band >= 0 && band < Infinity) || named.has(name))
      throw settings.invalid("deadband", EXPECTED);
    named.set(name, band);
  }
  const usual = named.get("") ?? 0;
  named.delete("");
  return usual > 0 || named.size > 0 ? { usual, named } : undefined;
}

/** Flags and selectors are states, and every change of a state counts. */
export function deadbandOf(
  bands: Deadbands | undefined,
  message: MessageDescription,
  signal: SignalPlan,
): number {
  if (!bands || signal.isSelector || signal.field.bitLength === 1) return 0;
  return bands.named.get(`${message.name}/${signal.name}`) ?? bands.named.get(signal.name) ?? bands.usual;
}

/** 0.4 - 0.1 is a little more than 0.3, and must not pass a deadband of 0.3. */
export function isWithin(band: number, earlier: number, value: number): boolean {
  const rounding = 4 * Number.EPSILON * Math.max(Math.abs(earlier), Math.abs(value));
  return Number.isFinite(rounding) && Math.abs(value - earlier) <= band + rounding;
}
