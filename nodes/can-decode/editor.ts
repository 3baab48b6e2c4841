import type { DatabaseReference, Failure, Routes } from "../api";
import { followDatabaseField } from "../editor/database-field";
import { valueCell } from "../editor/describe";
import { debounce, element, note, t, valueOf } from "../editor/dom";
import { configLabel, field, listLabel, listOf, PALETTE } from "../editor/form";
import { MessagePicker } from "../editor/message-picker";
import { registerNode } from "../editor/register-node";
import { ask, latestOnly } from "../editor/server";
import { undecided } from "./editor/dashboard-wires";
import { SETTINGS } from "./settings";

type Trial = Routes["decode"]["reply"] | Failure | undefined;

function trialView(reply: Trial): JQuery[] {
  if (!reply) return [];
  if ("error" in reply) return [note(reply.error.message, "error")];
  if (reply.message === undefined) return [note(t("trial.unknown"))];
  const rows = reply.values.map((value) =>
    element("tr", "", element("td", "can-name", value.name), element("td", "", valueCell(value))),
  );
  const title = element(
    "div",
    "",
    element("b", "", reply.message),
    reply.short ? ` ${t("trial.short")}` : "",
  );
  return [title, element("div", "can-scroll", element("table", "can-table", ...rows))];
}

/** The box in which to paste a frame. Returns the function that gives it its database. */
function setUpTrial(): (database: DatabaseReference | undefined) => void {
  const input = $("#can-trial-frame");
  const output = $("#can-trial-result");
  const show = latestOnly((reply: Trial) => output.empty().append(trialView(reply)));
  let database: DatabaseReference | undefined;
  const run = (): void => {
    const frame = valueOf(input).trim();
    show(database && frame ? ask("decode", { database, frame }) : Promise.resolve(undefined));
  };
  input.on("input", debounce(run));
  return (chosen) => {
    database = chosen;
    input.prop("disabled", !chosen);
    run();
  };
}

registerNode(SETTINGS, {
  ...PALETTE,
  paletteLabel: "CAN decode",
  inputs: 1,
  outputs: 2,
  deployCheck: "with its database",
  readsWireFrom: () => true,
  label: ({ messages, signals, database }) =>
    `decode ${listLabel([...listOf(messages), ...listOf(signals)]) || configLabel(database)}`,
  inputLabels: () => t("port.frame"),
  outputLabels: (index) => t(index === 0 ? "port.signals" : "port.other"),
  onNew: ({ id }) => undecided.add(id),
  prepare({ id, messages, signals }) {
    field("output").on("input", () => undecided.delete(id));
    const picked = { messages: listOf(messages), signals: listOf(signals) };
    const picker = new MessagePicker($("#can-picker"), picked, t("all"));
    const useInTrial = setUpTrial();
    followDatabaseField((known) => {
      picker.show(known?.database.messages);
      useInTrial(known?.reference);
    });
    return { messages: () => picker.picked.messages, signals: () => picker.picked.signals };
  },
});
