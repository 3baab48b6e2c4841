import type { MessageDescription } from "../../../../src/signals/description/description";
import { t } from "../../../editor/dom";
import { describe, textDatabase } from "../../../editor/server";
import { type WrongField, wrongField } from "./field-labels";

export interface Objection {
  text: string;
  /** Missing where the editor has no field to point at, as for a property that only JSON can set. */
  wrong?: WrongField | undefined;
}

/** Asks Node-RED whether it would take these messages, so that the editor refuses just what a deploy refuses. */
export async function objectionTo(messages: MessageDescription[]): Promise<Objection | undefined> {
  const unfinished = messages.find(({ id }) => typeof (id as unknown) !== "number");
  if (unfinished) return { text: t("own.noId", { name: unfinished.name }) };
  // Signals may be added or removed before the answer comes.
  const sent = messages.map((message) => ({ ...message, signals: [...message.signals] }));
  const result = await describe(textDatabase({ messages: sent }));
  if (!("error" in result)) return undefined;
  const wrong = wrongField(sent, result.error.details);
  return { text: wrong?.text ?? result.error.message, wrong };
}
