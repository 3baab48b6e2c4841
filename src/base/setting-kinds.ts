import { toUint8Array } from "./bytes";
import { MAX_TIMER_MS } from "./clock";
import {
  type Declarations,
  readSettings,
  type Setting,
  type SettingOptions,
  type ValuesOf,
} from "./setting-declarations";
import type { Settings } from "./settings";

/** The kinds of setting that can be declared. */

/** A setting can be undefined, unless a missing one has a meaning or is always refused. */
type Optional<Value, Options> = Setting<
  Options extends { ifMissing: unknown } | { required: string; when?: undefined; requiredWhen?: undefined }
    ? Value
    : Value | undefined
>;

/** The type of options that are left out. */
type None = Pick<SettingOptions<never>, "icon">;

// Each kind states its own result, which depends on its options.
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters
function declare<Declared extends Setting>(
  kind: Setting,
  options: SettingOptions<never> | undefined,
): Declared {
  return { ...kind, ...options } as Declared;
}

/** Blanks around it are dropped. */
export function text(options?: SettingOptions<string>): Setting<string> {
  const parse: Setting["parse"] = (settings, key) => settings.text(key).trim() || undefined;
  return declare({ kind: "text", parse, empty: "" }, options);
}

/** Blanks around it count. */
export function exactText(options?: SettingOptions<string>): Setting<string> {
  const parse: Setting["parse"] = (settings, key) => settings.text(key) || undefined;
  return declare({ kind: "text", parse, empty: "" }, options);
}

/** The id of something of this type that has settings of its own, such as a bus. */
export function reference(refersTo: string, options?: SettingOptions<string>): Setting<string> {
  return { ...exactText(options), kind: "reference", refersTo };
}

export function flag(options?: SettingOptions<boolean>): Setting<boolean> {
  const parse: Setting["parse"] = (settings, key) =>
    settings.raw(key) === undefined ? undefined : settings.flag(key);
  return declare({ kind: "flag", parse, ifMissing: false }, options);
}

/** A missing one means the first choice, unless the options say otherwise. */
export function choice<const Choice extends string>(
  choices: readonly Choice[],
  options?: SettingOptions<Choice> & { ifMissing?: NoInfer<Choice>; initial?: NoInfer<Choice> },
): Setting<Choice> {
  const parse: Setting["parse"] = (settings, key) =>
    settings.raw(key) === undefined ? undefined : settings.choice(key, choices);
  return declare({ kind: "choice", parse, choices, ifMissing: choices[0] }, options);
}

export function number<Options extends SettingOptions<number> = None>(
  min: number,
  max: number,
  options?: Options & SettingOptions<number>,
): Optional<number, Options> {
  const parse: Setting["parse"] = (settings, key) => settings.number(key, min, max);
  return declare({ kind: "number", parse, limits: { min, max }, isShort: true }, options);
}

export function wholeNumber<Options extends SettingOptions<number> = None>(
  min: number,
  max: number,
  options?: Options & SettingOptions<number>,
): Optional<number, Options> {
  const parse: Setting["parse"] = (settings, key) => settings.wholeNumber(key, min, max);
  return declare({ kind: "number", parse, limits: { min, max }, isShort: true }, options);
}

/** From `min` up to the longest time that a timer takes. */
export function milliseconds<Options extends SettingOptions<number> = None>(
  min: number,
  options?: Options & SettingOptions<number>,
): Optional<number, Options> {
  return number<Options>(min, MAX_TIMER_MS, { icon: "clock-o", ...options } as Options);
}

/** For `asText`, since a number's decimal digits would be read as hex. */
export function numberAsHex(stored: unknown, digits = 2): string | undefined {
  if (typeof stored !== "number" || !Number.isInteger(stored)) return undefined;
  return stored.toString(16).toUpperCase().padStart(digits, "0");
}

/** For `asText`, where a hand-written flow has a list of bytes. */
function bytesAsHex(stored: unknown): string | undefined {
  return Array.isArray(stored)
    ? stored.map((byte) => numberAsHex(byte) ?? String(byte)).join(" ")
    : undefined;
}

/** A number, or text that is read as hex. */
export function hexNumber<Options extends SettingOptions<number> = None>(
  max: number,
  options?: Options & SettingOptions<number>,
): Optional<number, Options> {
  const parse: Setting["parse"] = (settings, key) => settings.hexNumber(key, max);
  return declare({ kind: "text", parse, asText: numberAsHex, isShort: true }, options);
}

/** A field with a form of its own. `convert` gives undefined for a value that is not as `expected` says. */
export function parsed<Value, Options extends SettingOptions<Value> = None>(
  convert: (stored: unknown) => Value | undefined,
  expected: string,
  options?: Options & SettingOptions<Value>,
): Optional<Value, Options> {
  const parse: Setting["parse"] = (settings, key) => {
    const stored = settings.raw(key);
    if (stored === undefined) return undefined;
    const value = convert(stored);
    if (value === undefined) throw settings.invalid(key, expected);
    return value;
  };
  return declare({ kind: "text", parse }, options);
}

/** As `parsed`, for a text. Blanks around it are dropped. */
export function parsedText<Value, Options extends SettingOptions<Value> = None>(
  convert: (text: string) => Value | undefined,
  expected: string,
  options?: Options & SettingOptions<Value>,
): Optional<Value, Options> {
  const parse: Setting["parse"] = (settings, key) => {
    const stored = settings.text(key).trim();
    if (stored === "") return undefined;
    const value = convert(stored);
    if (value === undefined) throw settings.invalid(key, expected);
    return value;
  };
  return declare({ kind: "text", parse }, options);
}

/** Hex text, or a list of bytes. */
export function bytes<Options extends SettingOptions<Uint8Array> = None>(
  expected: string,
  options?: Options & SettingOptions<Uint8Array>,
): Optional<Uint8Array, Options> {
  const parse: Setting["parse"] = (settings, key) => {
    const stored = settings.raw(key);
    return stored === undefined ? undefined : toUint8Array(stored, () => settings.invalid(key, expected));
  };
  return declare({ kind: "text", parse, asText: bytesAsHex }, options);
}

/** A list, or a text whose items have commas or blanks between them. */
export function words<Item>(
  convert: (word: unknown) => Item | undefined,
  expected: string,
  options?: SettingOptions<Item[]>,
): Setting<Item[]> {
  const parse: Setting["parse"] = (settings, key) =>
    settings.words(key).map((word) => {
      const item = convert(word);
      if (item === undefined) throw settings.invalid(key, expected);
      return item;
    });
  return declare({ kind: "text", parse, empty: [] }, options);
}

/** For a value that no field holds. `parse` also says what a missing one means. */
export function special<Value>(
  parse: Setting<Value>["parse"],
  options?: SettingOptions<Value>,
): Setting<Value> {
  return declare({ kind: "special", parse }, options);
}

/** A list of names. */
export function names(options?: SettingOptions<string[]>): Setting<string[]> {
  return { ...special((settings, key) => settings.texts(key), { initial: [], ...options }), empty: [] };
}

/** Values by name. */
export function record(options?: SettingOptions<Record<string, unknown>>): Setting<Record<string, unknown>> {
  return { ...special((settings, key) => settings.record(key), { initial: {}, ...options }), empty: {} };
}

/** With `shortFor`, a row may be just the value of that column. */
type RowOptions<Row> = SettingOptions<Row[]> & { shortFor?: string };

/** A list whose rows are read one by one with `readSettings`, so that a wrong one does not stop the others. */
export function separateRows(
  columns: Declarations,
  { shortFor, ...options }: RowOptions<Settings> = {},
): Setting<Settings[]> {
  const parse: Setting["parse"] = (settings, key) => settings.rows(key, shortFor);
  return declare({ kind: "rows", parse, rows: { columns, shortFor }, empty: [], initial: [] }, options);
}

/** A list of objects with settings of their own. */
export function rows<Columns extends Declarations>(
  columns: Columns,
  { shortFor, ...options }: RowOptions<ValuesOf<Columns>> = {},
): Setting<ValuesOf<Columns>[]> {
  const parse: Setting["parse"] = (settings, key) =>
    settings.rows(key, shortFor).map((row) => readSettings(columns, row));
  return declare({ kind: "rows", parse, rows: { columns, shortFor }, empty: [], initial: [] }, options);
}

/** One name for a setting that each value of `by` declares in its own way. They must all have one sort of field. */
export function variants<Variant extends Setting>(
  by: string,
  settings: Readonly<Record<string, Variant>>,
): Setting<ReturnType<Variant["parse"]> | undefined> {
  const [first] = Object.values(settings);
  if (!first) throw new TypeError(`A setting that varies by ${by} needs a variant`);
  return declare({ ...first, ifMissing: undefined, empty: undefined, variants: { by, settings } }, undefined);
}
