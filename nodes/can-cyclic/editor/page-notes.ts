import type { MessageDescription } from "../../../src/signals/description/description";
import { pageCount } from "../../../src/signals/description/pages";
import { periodOf, sendersOf } from "../../../src/signals/description/send-type";
import { button, note, t, valueOf } from "../../editor/dom";
import { field } from "../../editor/form";
import type { MessageRows } from "../../editor/message-rows";

/** Says in the dialog which of the chosen messages would be sent with only one of their pages. */
export function showPageNotes(rows: MessageRows, messages: readonly MessageDescription[]): void {
  const ecu = valueOf(field("ecu"));
  const listed = new Map(rows.settings.map((row) => [row.message, row]));
  const isSentWithoutRotation = (message: MessageDescription): boolean => {
    const row = listed.get(message.name);
    if (row) return !row.rotate;
    return ecu !== "" && sendersOf(message).includes(ecu) && periodOf(message) !== undefined;
  };
  const names = messages
    .filter((message) => isSentWithoutRotation(message) && pageCount(message) > 1)
    .map(({ name }) => name);
  const place = $("#can-page-notes")
    .empty()
    .toggle(names.length > 0);
  if (names.length === 0) return;
  const sendAll = button(t("pages.sendAll")).on("click", () => {
    for (const name of names) rows.tick(name, "rotate");
  });
  place.append(note(`${t("pages.onlyOne")} ${names.join(", ")}. `).append(sendAll));
}
