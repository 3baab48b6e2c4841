import type { MessageDescription } from "../../src/signals/description/description";
import { idKeyOf } from "../../src/signals/description/message-id";
import { settingNames } from "./describe";
import { fillSelect, valueOf } from "./dom";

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
}
