import type { ErrorDetails, FieldPath } from "../src/base/errors";
import { orError } from "../src/base/errors";
import type { DeclaredSettings } from "../src/base/setting-declarations";

/** Names a setting as its dialog does. The editor and the runtime both use it, and so say the same. */

/** Undefined if the node's catalogue has no such text. */
export type TextOf = (key: string) => string | undefined;

/** The value of the setting by which this one varies, such as a bus's driver. */
export function variantOf(settings: DeclaredSettings, key: string): string | undefined {
  const by = settings.declared[key]?.variants?.by;
  const value = by === undefined ? undefined : orError(() => settings.read(by));
  return typeof value === "string" ? value : undefined;
}

export function labelOf(key: string, variant: string | undefined, textOf: TextOf): string | undefined {
  return (variant === undefined ? undefined : textOf(`${key}.${variant}.label`)) ?? textOf(`label.${key}`);
}

/** The label of a setting, or of a column in one of its rows. */
export function fieldLabel(
  [key, , column]: FieldPath,
  textOf: TextOf,
  settings?: DeclaredSettings,
): string | undefined {
  const name = String(key);
  if (column !== undefined) return textOf(`column.${name}.${column}`);
  return labelOf(name, settings && variantOf(settings, name), textOf);
}

/** As in “Data id” of message 1. */
function nameOf(field: FieldPath, textOf: TextOf, settings?: DeclaredSettings): string | undefined {
  const [key, index, column] = field;
  if (typeof index !== "number") {
    const label = fieldLabel(field.slice(0, 1), textOf, settings);
    return label && `“${label}”`;
  }
  const rowName = textOf(`rowName.${key}`);
  if (rowName === undefined) return undefined;
  const row = `${rowName} ${index + 1}`;
  return column === undefined ? row : `“${fieldLabel(field, textOf) ?? column}” of ${row}`;
}

/** Undefined if the error is about nothing that the dialog has. */
export function describeField(
  { message, details = {} }: { message: string; details?: ErrorDetails },
  textOf: TextOf,
  settings?: DeclaredSettings,
): string | undefined {
  const { field, cause, isMissing } = details;
  const name = field && nameOf(field, textOf, settings);
  if (name === undefined) return undefined;
  return `${isMissing ? "Missing" : "Wrong"} ${name}. ${cause === undefined ? message : `It ${cause}`}`;
}
