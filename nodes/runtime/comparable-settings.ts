import { CanError, orError } from "../../src/base/errors";
import { isRecord } from "../../src/base/records";
import type { DeclaredSettings, Setting } from "../../src/base/setting-declarations";
import { declaredSettings } from "./declarations";

/**
 * A dialog writes out the defaults that an imported or older node lacks, and turns its numbers into text.
 * That must not count as a change, or a look into the dialog would interrupt the bus.
 */

function isEmpty(value: unknown): boolean {
  return value == null || value === "" || (typeof value === "object" && Object.keys(value).length === 0);
}

/** For a value whose meaning is not known. In a list's objects, a blank field is as good as none. */
function asWritten(stored: unknown): unknown {
  if (isEmpty(stored)) return undefined;
  if (!Array.isArray(stored)) return stored;
  const withoutBlanks = (item: object): object =>
    Object.fromEntries(Object.entries(item).filter(([, value]) => !isEmpty(value)));
  return stored.map((item: unknown) => (isRecord(item) ? withoutBlanks(item) : item));
}

/** For a setting that is wrong, or that depends on a variable which has not been replaced. */
function unread(declared: Setting, stored: unknown): unknown {
  const [{ ifMissing } = declared] = Object.values(declared.variants?.settings ?? {});
  if (isEmpty(stored) || stored === ifMissing) return undefined;
  return { unread: typeof stored === "number" ? String(stored) : stored };
}

function meaningOf(settings: DeclaredSettings, key: string): unknown {
  const kind = settings.active(key)?.kind;
  if (kind === undefined) return undefined;
  if (kind === "rows") return settings.rowsOf(key).map((row) => meaningsOf(row));
  // What these are read into need not be plain data.
  return kind === "special" ? asWritten(settings.stored.raw(key)) : settings.read(key);
}

function meaningsOf(settings: DeclaredSettings, ignored: readonly string[] = []): object {
  const meanings: Record<string, unknown> = {};
  for (const [key, declared] of Object.entries(settings.declared)) {
    if (ignored.includes(key)) continue;
    const meaning = orError(() => meaningOf(settings, key));
    meanings[key] = meaning instanceof CanError ? unread(declared, settings.stored.raw(key)) : meaning;
  }
  return meanings;
}

/** A deploy asks several times for each node, and most nodes are as they were. */
const known = new Map<string, object>();
const MOST_KNOWN = 2000;
const LONGEST_KNOWN = 10_000;

/** A form of a node's settings that is the same for all ways to write them. It must not be changed. */
export function comparableSettings(definition: object, ignored: readonly string[] = []): object {
  const type = String(Reflect.get(definition, "type"));
  const settings = declaredSettings(type, definition);
  const stored = Object.keys(settings.declared).map((key) => settings.stored.raw(key));
  const text = JSON.stringify([type, ignored, stored]);
  const comparable = known.get(text) ?? { type, settings: meaningsOf(settings, ["name", ...ignored]) };
  if (known.size >= MOST_KNOWN) known.clear();
  if (text.length <= LONGEST_KNOWN) known.set(text, comparable);
  return comparable;
}
