import { parseHexId } from "../../../../src/frame/frame";
import type { MessageDescription } from "../../../../src/signals/description/description";
import { idKeyOf } from "../../../../src/signals/description/message-id";
import { element, t } from "../../../editor/dom";
import { boundInput, readNumber } from "./fields";

function labelled(name: string, input: JQuery): JQuery {
  return element("label", `can-own-${name}`, element("span", "", t(`own.${name}`)), input);
}

/** Hex text, also while it is no id yet. */
export function idText(message: MessageDescription): string {
  const id = message.id as number | string | null;
  return typeof id === "number" ? idKeyOf(message) : (id ?? "");
}

/** The fields of a message itself. They change it as the user types. */
export function messageForm(message: MessageDescription): JQuery {
  const j1939 = element("input")
    .attr({ type: "checkbox", "data-field": "j1939" })
    .prop("checked", message.j1939 === true);
  const j1939Label = element("label", "can-own-j1939", j1939, t("own.j1939")).toggle(message.ext === true);
  j1939.on("input", () => {
    if (j1939.prop("checked")) message.j1939 = true;
    else delete message.j1939;
  });
  const takeId = (value: unknown): void => {
    Object.assign(message, typeof value === "object" ? value : { id: value ?? null });
    j1939Label.toggle(message.ext === true);
    if (!message.ext) j1939.prop("checked", false).triggerHandler("input");
  };
  const readId = (text: string): unknown => parseHexId(text.replace(/h$/i, "")) ?? text;
  return element(
    "div",
    "can-own-message",
    labelled(
      "id",
      boundInput(message, {
        name: "id",
        shown: idText(message),
        placeholder: "356",
        read: readId,
        take: takeId,
      }),
    ),
    labelled(
      "messageName",
      boundInput(message, {
        name: "messageName",
        shown: message.name,
        take: (name) => Object.assign(message, { name: name ?? "" }),
      }),
    ),
    labelled("size", boundInput(message, { name: "size", read: readNumber })),
    labelled(
      "cycleTime",
      boundInput(message, { name: "cycleTime", read: readNumber, placeholder: t("own.none") }),
    ),
    j1939Label,
  );
}
