import { CanError, orError } from "../../src/base/errors";
import { getOwn, isRecord } from "../../src/base/records";
import type { DeclaredSettings } from "../../src/base/setting-declarations";
import { declaredSettings } from "./declarations";

/**
 * A dialog writes out the defaults that an imported or older node lacks, and turns its numbers into text.
 * That must not count as a change, or a look into the dialog would interrupt the bus.
 */

/** What places a node and connects it, as opposed to what it is set to do. */
const NOT_SETTINGS = new Set([
  ...["x", "y", "z", "g", "d", "l", "name", "info", "icon", "inputLabels", "outputLabels"],
  ...["wires", "outputs"],
]);

/** In a row's other fields, text may be read as hex or as a label, and so differ from the number. */
const DECIMAL_FIELDS = new Set(["cycleTime", "counterMax", "interval"]);

function isEmpty(value: unknown): boolean {
  const isEmptyList = Array.isArray(value) && value.length === 0;
  return value == null || value === "" || value === false || isEmptyList;
}

function comparableRow(row: unknown): unknown {
  if (!isRecord(row)) return row;
  const fields = Object.entries(row).filter(([, value]) => !isEmpty(value));
  const [only, other] = fields;
  // A message's name is short for a row that has nothing else.
  if (only?.[0] === "message" && !other) return only[1];
  return Object.fromEntries(
    fields.map(([key, value]) => [key, DECIMAL_FIELDS.has(key) ? Number(value) : value]),
  );
}

function comparable(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(comparableRow);
  return typeof value === "number" ? String(value) : value;
}

/** What a missing one means. Undefined if that is false or empty, or follows from the other settings. */
function usualValue(settings: DeclaredSettings, key: string): unknown {
  const declared = getOwn(settings.declared, key);
  const active = orError(() => settings.active(key));
  if (active instanceof CanError) return undefined;
  const [firstVariant] = Object.values(declared?.variants?.settings ?? {});
  const setting = active ?? firstVariant ?? declared;
  if (setting?.implied?.(settings.stored.with(key, undefined)) !== undefined) return undefined;
  return isEmpty(setting?.ifMissing) ? undefined : comparable(setting?.ifMissing);
}

/** A form of a node's settings that is the same for all ways to write them. */
export function comparableSettings(definition: object, ignored: readonly string[] = []): object {
  const settings = declaredSettings(String(Reflect.get(definition, "type")), definition);
  const counts = ([key, value]: [string, unknown]): boolean => {
    // Node-RED's own additions begin with an underscore.
    if (NOT_SETTINGS.has(key) || ignored.includes(key) || key.startsWith("_")) return false;
    const usual = usualValue(settings, key);
    return usual === undefined ? !isEmpty(value) : comparable(value) !== usual && value !== "";
  };
  const entries = Object.entries(definition).filter(counts);
  return Object.fromEntries(entries.map(([key, value]) => [key, comparable(value)]));
}
