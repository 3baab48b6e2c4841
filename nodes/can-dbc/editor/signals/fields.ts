import type { RawRange, SignalDescription } from "../../../../src/signals/description/description";
import { t, textInput, valueOf } from "../../../editor/dom";

/**
 * Between what is typed and what descriptions hold. Text that cannot be read is stored as it is, so that the
 * database names it as wrong and nothing passes for what was meant.
 */

const WHOLE = String.raw`[-−]?(?:0x[\da-f]+|\d+)`;
const ONE_WHOLE = new RegExp(`^${WHOLE}$`, "i");
const LABEL = new RegExp(String.raw`^\s*(${WHOLE})\s*[=:]\s*(.*?)\s*$`, "i");
const BEFORE_LABEL = new RegExp(String.raw`[,;](?=\s*${WHOLE}\s*[=:])`, "i");
const RANGE = new RegExp(String.raw`^\s*(${WHOLE})(?:\s*(?:-|to)\s*(${WHOLE}))?\s*$`, "i");

/** Neither `Number` nor `BigInt` reads hex with a sign. */
function readWhole(text: string): bigint {
  return /^[-−]/.test(text) ? -BigInt(text.slice(1)) : BigInt(text);
}

/** A decimal comma counts as a point, and 1/256 as a number. */
export function readNumber(text: string): number | string {
  if (ONE_WHOLE.test(text)) return Number(readWhole(text));
  const [top = "", bottom = "1", more] = text.replace(",", ".").replace("−", "-").split("/");
  const number = Number(top.trim() || NaN) / Number(bottom);
  return Number.isFinite(number) && more === undefined && !/^[1-9]\d*,\d{3}$/.test(text) ? number : text;
}

export function readLabels(text: string): SignalDescription["labels"] | string {
  const entries = text.split(BEFORE_LABEL).map((part) => LABEL.exec(part));
  if (!entries.every((entry) => entry !== null)) return text;
  const labels = new Map(entries.map(([, raw = "", label = ""]) => [String(readWhole(raw)), label]));
  return labels.size === entries.length ? Object.fromEntries(labels) : text;
}

export function readRanges(text: string): RawRange[] | string {
  const parts = text.split(/[,;]/).map((part) => RANGE.exec(part));
  return parts.every((part) => part !== null)
    ? parts.map(([, from = "", to = from]) => [Number(readWhole(from)), Number(readWhole(to))])
    : text;
}

export interface Binding {
  /** The key of its title among the `own` texts. Also the property that it changes, unless `take` is given. */
  name: string;
  shown?: unknown;
  placeholder?: string;
  /** It gives the text back if that cannot be read. */
  read?: (text: string) => unknown;
  take?: (value: unknown) => void;
}

/** A field that changes one property as the user types. Left empty, the property is removed. */
export function boundInput(
  target: object,
  { name, shown = Reflect.get(target, name), placeholder, read, take }: Binding,
): JQuery {
  const text = typeof shown === "string" || typeof shown === "number" ? String(shown) : "";
  const input = textInput(t(`own.${name}`), text, placeholder).attr("data-field", name);
  return input.on("input", () => {
    const typed = valueOf(input).trim();
    const value = typed === "" ? undefined : read ? read(typed) : typed;
    input.toggleClass("input-error", read !== undefined && typeof value === "string");
    if (take) take(value);
    else if (value === undefined) Reflect.deleteProperty(target, name);
    else Reflect.set(target, name, value);
  });
}
