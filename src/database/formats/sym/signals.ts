import { show } from "../../../base/errors";
import type { SignalDescription, SignalFormat } from "../../../signals/description/description";
import type { Source } from "../../source";
import { addLabels } from "../message-builder";
import { boundIn, numberIn, rawIn, requiredNumberIn, startBitOf } from "../numbers";
import { type Statement, unquoted, wordsOf } from "./statements";
import { orUnusable, unusable } from "../unusable";

export type Enums = Map<string, Record<string, string>>;

/** With the length that the type has if the line states none. */
const TYPES = new Map<string, [SignalFormat, number?]>([
  ["unsigned", ["unsigned"]],
  ["raw", ["unsigned"]],
  ["signed", ["signed"]],
  ["bit", ["unsigned", 1]],
  ["char", ["ascii", 8]],
  ["string", ["ascii"]],
  ["float", ["float", 32]],
  ["double", ["double", 64]],
]);

/** SYM writes hex as `1Ah`. */
export function withHexPrefix(text: string | undefined): string | undefined {
  return text?.trim().replace(/^([0-9a-f]+)h$/i, "0x$1");
}

/** `Name(0="a", 1="b")` */
export function addEnum(enums: Enums, { value, offset }: Statement, source: Source): void {
  const [start = "", name = ""] = /^("[^"]*"\s*|[^("]*)\(/.exec(value) ?? [];
  const labels: Record<string, string> = {};
  const add = (_entry: string, from: string, to: string | undefined, text: string): string => {
    const ends = (): (number | bigint)[] =>
      [from, to ?? from].map((end) => rawIn(withHexPrefix(end), "value"));
    return orUnusable(() => addLabels(labels, ends(), text, source)) === true ? "" : "?";
  };
  const rest = value.slice(start.length).replace(/(?<![\w-])(-?\w+)(?:\.\.(-?\w+))?\s*=\s*"([^"]*)"/g, add);
  if (!/^[\s,]*\)$/.test(rest) || start === "")
    source.warn(offset, `Labels of the enum ${show(name.trim())} cannot be read, and are left out`, true);
  enums.set(unquoted(name.trim()), labels);
}

function startValueOf(
  text: string | undefined,
  signal: Omit<SignalDescription, "startBit">,
): number | string | undefined {
  const { labels = {}, format, factor = 1, offset = 0 } = signal;
  if (text === undefined || format === "ascii") return text;
  const labelled = Object.keys(labels).find((raw) => labels[raw] === text);
  const physical = orUnusable(() => numberIn(withHexPrefix(text), "start value"));
  // The text itself fits no signal, which gives the warning.
  if (typeof physical !== "number") return labelled === undefined ? text : Number(labelled);
  const raw = (physical - offset) / (factor || 1);
  return format === "float" || format === "double" ? raw : Math.round(raw) + 0;
}

/** A signal that has yet to be placed in a message. */
export type Unplaced = Omit<SignalDescription, "startBit">;

/** `words` are those after the name and the type, without the place. */
export function readSignal(
  [name, type]: [string, string],
  length: string | undefined,
  words: readonly string[],
  { comment }: Statement,
  enums: Enums,
): Unplaced {
  const options = new Map<string | undefined, string>();
  for (const word of words) {
    const [, key, value = ""] = /^\/(\w+):([^]*)$/.exec(word) ?? [];
    if (key === undefined && !/^-[a-z]+$/i.test(word)) throw unusable(`${show(word)} is not understood`);
    options.set(key?.toLowerCase(), unquoted(value));
  }
  const [typeFormat, typeLength] =
    TYPES.get(type.toLowerCase()) ?? (enums.has(type) ? ["unsigned" as const] : []);
  if (!typeFormat) throw unusable(`its type ${show(type)} is neither known nor an enum`);
  const bitLength = length === undefined && typeLength ? typeLength : requiredNumberIn(length, "length");
  const longName = options.get("ln");
  const spn = options.get("spn");
  const number = (key: string): number | undefined => numberIn(withHexPrefix(options.get(key)), `/${key}:`);
  const signal: Unplaced = {
    name,
    bitLength,
    endian: words.includes("-m") ? "big" : "little",
    format: typeFormat === "float" && bitLength === 64 ? "double" : typeFormat,
    factor: number("f") ?? 1,
    offset: number("o") ?? 0,
    min: boundIn(withHexPrefix(options.get("min")), "/min:"),
    max: boundIn(withHexPrefix(options.get("max")), "/max:"),
    unit: options.get("u"),
    labels: enums.get(options.get("e") ?? (TYPES.has(type.toLowerCase()) ? "" : type)),
    comment,
    attributes:
      (longName ?? spn)
        ? { ...(longName && { LongName: longName }), ...(spn && { SPN: Number(spn) || spn }) }
        : undefined,
  };
  return { ...signal, startValue: startValueOf(options.get("d"), signal) };
}

export function placed(signal: Unplaced, start: string | undefined): SignalDescription {
  const position = requiredNumberIn(start, "start bit");
  // Text is in the order of its bytes either way.
  const isBig = signal.endian === "big" && !(signal.format === "ascii" && position % 8 === 0);
  const { name, ...rest } = signal;
  return { name, startBit: startBitOf(position, isBig), ...rest, endian: isBig ? "big" : "little" };
}

/** The words of a statement, with `0, 8` as one. */
export function fieldsOf({ value }: Statement): string[] {
  const [name = "", ...rest] = wordsOf(value);
  const fields = [unquoted(name)];
  for (const word of rest) {
    if (fields.length > 1 && /^\d+(?:, | ,)\d*$/.test(`${fields.at(-1)} ${word}`))
      fields.push(`${fields.pop()}${word}`);
    else fields.push(word);
  }
  return fields;
}
