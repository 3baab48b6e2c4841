import { isRecord } from "../../base/records";
import { summariseFaults } from "../fault-summary";
import type { Meaning } from "./answer-reader";
import type { Dtc } from "./dtc";

const SHOWN_BYTES = 24;
/** They repeat the request, or say what another property says. */
const UNTOLD = ["service", "pid", "did", "name", "units", "availableFlags", "format", "dtc", "status"];

function bytesText(bytes: Buffer): string {
  const digits = bytes.toString("hex", 0, SHOWN_BYTES).toUpperCase();
  return digits.replace(/..(?!$)/g, "$& ") + (bytes.length > SHOWN_BYTES ? " …" : "");
}

function plainText(value: unknown): string {
  if (Buffer.isBuffer(value)) return bytesText(value);
  if (Array.isArray(value)) return value.map(plainText).join(", ");
  return isRecord(value) ? namedValues(value) : String(value);
}

function withUnit(value: unknown, unit: unknown): string {
  const shown = typeof value === "number" ? Number(value.toPrecision(7)) : value;
  return typeof unit === "string" && unit !== "" ? `${plainText(shown)} ${unit}` : plainText(shown);
}

function namedValues(values: Meaning, units: Meaning = {}): string {
  return Object.entries(values)
    .map(([name, value]) => [name, withUnit(value, units[name])])
    .filter(([, text]) => text !== "")
    .map((parts) => parts.join(" "))
    .join(", ");
}

function contentOf(meaning: Meaning): string {
  const { value, unit, values, units, text, data, supported } = meaning;
  if (value !== undefined) return withUnit(value, unit);
  if (typeof text === "string") return text;
  if (isRecord(values)) return namedValues(values, isRecord(units) ? units : {});
  const told = Object.entries(meaning).filter(([name]) => !UNTOLD.includes(name));
  const only = told.length === 1 ? (data ?? supported) : undefined;
  return plainText(only ?? Object.fromEntries(told)) || "done";
}

function lineOf(topic: string, meaning: Meaning): string {
  const { service, outcome, name, text, dtcs, values } = meaning;
  if (outcome === "refused") return `Refused: ${String(name)}`;
  if (outcome === "suppressed") return `${topic}: sent, and not refused`;
  if (outcome !== undefined) return String(text).replace(/\. .*/, "");
  if (Array.isArray(dtcs)) {
    const codes = (dtcs as (Dtc | string)[]).map((dtc) => (typeof dtc === "string" ? dtc : dtc.code));
    // These are the faults that the ECU could have, and not those that it has.
    return service === "supportedDtcs" ? `${codes.length} fault codes are supported` : summariseFaults(codes);
  }
  return values ? contentOf(meaning) : `${topic}: ${contentOf(meaning)}`;
}

/** One line for people, such as "speed: 88 km/h". `topic` names what was asked for. */
export function summariseAnswer(topic: string, meaning: Meaning): string {
  return lineOf(topic, meaning).replace(/\p{Cc}+/gu, " ");
}
