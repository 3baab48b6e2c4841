import type { DeclaredSettings, Setting } from "../../src/base/setting-declarations";
import { fillSelect, optionalText } from "./dom";
import { ifKnown } from "./setting-problems";

/** Puts declared settings into fields, so that saving them untouched changes nothing. */

/** What a new node, or a new row, has for the setting. */
export function initialOf({ initial, kind, choices, ifMissing }: Setting): unknown {
  if (initial !== undefined) return structuredClone(initial);
  if (kind === "flag") return ifMissing;
  if (kind === "special") return undefined;
  return choices?.find((choice) => choice === String(ifMissing)) ?? "";
}

/** What leaves a setting as good as missing. */
export function blankOf(setting: Setting): unknown {
  return setting.kind === "rows" ? [] : initialOf({ ...setting, initial: undefined });
}

/** With a variable in the way, the first variant stands for the others. */
export function declarationIn(settings: DeclaredSettings, key: string, declared: Setting): Setting {
  if (!declared.variants) return declared;
  const [first = declared] = Object.values(declared.variants.settings);
  return ifKnown(() => settings.active(key)) ?? first;
}

export function textOf(setting: Setting, stored: unknown): string {
  const text = setting.asText?.(stored);
  if (text !== undefined) return text;
  if (typeof stored === "string") return stored;
  if (Array.isArray(stored)) return stored.map((item) => textOf(setting, item)).join(", ");
  return stored == null ? "" : JSON.stringify(stored);
}

/** `texts` is the key under which the choices have their texts. */
export function offerChoices(select: JQuery, { choices = [] }: Setting, texts: string, value: string): void {
  const items = choices.map((each) => [each, optionalText(`${texts}.${each || "default"}`) ?? each] as const);
  fillSelect(select, items, value);
}

/** A missing setting shows its meaning, since a check box or a drop-down cannot be left blank. */
export function showValue(input: JQuery, setting: Setting, texts: string, stored: unknown): void {
  const value = stored == null || stored === "" ? blankOf(setting) : stored;
  const text = textOf(setting, value);
  if (input.is("select")) offerChoices(input, setting, texts, text);
  else if (!input.is(":checkbox")) input.val(text);
  else if (text === "true" || text === "false") input.prop("checked", text === "true");
  // A check box would turn a variable into true.
  else input.attr("type", "text").val(text);
}

export function valueIn(input: JQuery): unknown {
  return input.is(":checkbox") ? input.prop("checked") === true : (input.val() ?? "");
}
