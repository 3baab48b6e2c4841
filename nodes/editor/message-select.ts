import type { MessageDescription } from "../../src/signals/description/description";
import { idKeyOf } from "../../src/signals/description/message-id";
import { settingNames } from "./describe";
import { fillSelect, t, valueOf } from "./dom";

/** `fillSelect` has put a stored name that is not among the choices last. */
function markIfUnknown(select: JQuery, isKnown: boolean): void {
  const value = valueOf(select);
  if (!isKnown && value !== "" && !/^0x/i.test(value))
    select
      .children()
      .last()
      .text(`${value} (${t("tree.unknown")})`);
}

/** Fills a drop-down with messages by name, keeping its value. Returns a look-up of the one chosen. */
export function offerMessages(
  select: JQuery,
  messages: readonly MessageDescription[],
  noneText: string,
  value = valueOf(select),
): () => MessageDescription | undefined {
  const entries = [...settingNames(messages)].sort(([a], [b]) => a.name.localeCompare(b.name));
  fillSelect(
    select,
    [
      ["", noneText],
      ...entries.map(([message, key]) => [key, `${message.name} (${idKeyOf(message)})`] as const),
    ],
    value,
  );
  if (messages.length > 0)
    markIfUnknown(
      select,
      entries.some(([, key]) => key === value),
    );
  return () => entries.find(([, key]) => key === valueOf(select))?.[0];
}

export function offerSignals(
  select: JQuery,
  message: MessageDescription | undefined,
  noneText: string,
  value = valueOf(select),
): void {
  fillSelect(
    select,
    [["", noneText], ...(message?.signals ?? []).map(({ name }) => [name, name] as const)],
    value,
  );
  if (message)
    markIfUnknown(
      select,
      message.signals.some(({ name }) => name === value),
    );
}
