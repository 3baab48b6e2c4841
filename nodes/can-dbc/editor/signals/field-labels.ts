import type { ErrorDetails } from "../../../../src/base/errors";
import { isRecord } from "../../../../src/base/records";
import type { MessageDescription, SignalDescription } from "../../../../src/signals/description/description";
import { t } from "../../../editor/dom";

/** Between the properties of descriptions and the fields of the signal editor. */

interface Shown {
  /** The key of its label among the `own` texts. */
  label: string;
  /** The `data-field` of each input that it is typed in. */
  inputs: string[];
  /** For a field that is typed otherwise than JSON has it. Text that was not read gets advice of the editor's own. */
  isUnread?: (value: unknown) => boolean;
}

function shownByName(...names: string[]): [string, Shown][] {
  return names.map((name) => [name, { label: name, inputs: [name] }]);
}

const isText = (value: unknown): boolean => typeof value === "string";
const isNoNumber = (value: unknown): boolean => typeof value !== "number";
const hasText = (value: unknown): boolean => isRecord(value) && Object.values(value).some(isText);

const MESSAGE_FIELDS = new Map<string, Shown>([
  ...shownByName("size", "cycleTime", "j1939"),
  ["id", { label: "id", inputs: ["id"], isUnread: isNoNumber }],
  ["name", { label: "messageName", inputs: ["messageName"] }],
]);

const SIGNAL_FIELDS = new Map<string, Shown>([
  ...shownByName("name", "bitLength", "endian", "factor", "offset", "unit", "key"),
  ["startBit", { label: "byte", inputs: ["byte", "bit"], isUnread: isNoNumber }],
  ["format", { label: "type", inputs: ["type"] }],
  ["min", { label: "range", inputs: ["min"] }],
  ["max", { label: "range", inputs: ["max"] }],
  ["labels", { label: "labels", inputs: ["labels"], isUnread: isText }],
  ["multiplex", { label: "selector", inputs: ["selector", "pages"], isUnread: hasText }],
]);

/** A field of the signal editor that is wrong. */
export interface WrongField {
  /** The message's place in the list. */
  index: number;
  signal: SignalDescription | undefined;
  inputs: string[];
  /** Which message and signal it is, the field's label, and what is wrong. */
  text: string;
}

/** Its name, or its place in the list while it has none. */
function nameOf({ name }: { name: string }, index: number): string {
  return name || `#${index + 1}`;
}

/** Undefined if the error is about something that the editor has no field for. */
export function wrongField(
  messages: readonly MessageDescription[],
  { field = [], cause }: ErrorDetails = {},
): WrongField | undefined {
  const [list, index, property, place] = field;
  const message = list === "messages" ? messages[Number(index)] : undefined;
  if (!message || cause === undefined) return undefined;
  const signal = property === "signals" ? message.signals[Number(place)] : undefined;
  const name = String(field.at(-1));
  const shown = (signal ? SIGNAL_FIELDS : MESSAGE_FIELDS).get(name);
  if (!shown) return undefined;
  const { label, inputs, isUnread } = shown;
  const messageName = nameOf(message, Number(index));
  const where = signal ? `${messageName}, ${nameOf(signal, Number(place))}` : messageName;
  const why = isUnread?.(Reflect.get(signal ?? message, name)) ? t(`own.unread.${label}`) : cause;
  return { index: Number(index), signal, inputs, text: `${where}: “${t(`own.${label}`)}” ${why}` };
}

/** Marks these inputs within the view as wrong, and no others. */
export function markInputs(view: JQuery, inputs: readonly string[]): void {
  for (const input of view.find("[data-field]").toArray())
    $(input).attr("aria-invalid", inputs.includes(input.dataset.field ?? "") ? "true" : null);
}
