import type { MessageDescription } from "../../src/signals/description/description";
import { givesFrames } from "../editor/bus-or-wire";
import { followDatabaseField } from "../editor/database-field";
import { joinParts, rangeText } from "../editor/describe";
import { NO_CONFIG_NODE } from "../editor/dialog";
import { t, valueOf } from "../editor/dom";
import { field, listLabel, PALETTE } from "../editor/form";
import { chosenNames, MessageRows } from "../editor/message-rows";
import { offerMessages, offerSignals } from "../editor/message-select";
import { registerNode } from "../editor/register-node";
import { textOf } from "../editor/setting-fields";
import { valueInput } from "../editor/signal-values";
import { SETTINGS } from "./settings";

/** The drop-downs behind the `signal` and `value` settings. Returns the function that gives them a database. */
function setUpCondition(path: string): (messages?: readonly MessageDescription[]) => void {
  const messageSelect = $("#can-expect-message");
  const signalSelect = $("#can-expect-signal");
  const slash = path.indexOf("/");
  let chosenMessage = offerMessages(messageSelect, [], t("rows.choose"), path.slice(0, Math.max(slash, 0)));
  offerSignals(signalSelect, undefined, t("fromMessage"), path.slice(slash + 1));

  const show = (): void => {
    offerSignals(signalSelect, chosenMessage(), t("fromMessage"));
    const signal = chosenMessage()?.signals.find(({ name }) => name === valueOf(signalSelect));
    field("signal").val(
      valueOf(signalSelect) && [valueOf(messageSelect), valueOf(signalSelect)].filter(Boolean).join("/"),
    );
    $("#can-expect-value")
      .empty()
      .append(valueInput(signal, valueOf(field("value")), (value) => field("value").val(value)));
    $("#can-expect-facts").text(signal ? joinParts([signal.unit, rangeText(signal)]) : "");
  };
  messageSelect.on("input", () => {
    if (chosenMessage()?.signals.some(({ name }) => name === valueOf(signalSelect))) show();
    else signalSelect.val("").trigger("input");
  });
  signalSelect.on("input", () => {
    field("value").val("");
    show();
  });
  show();
  return (messages = []) => {
    chosenMessage = offerMessages(messageSelect, messages, t("rows.choose"));
    show();
  };
}

function isExpectChosen(): boolean {
  return valueOf(field("mode")) === "expect";
}

function isBusChosen(): boolean {
  return !["", NO_CONFIG_NODE].includes(valueOf(field("bus")));
}

registerNode(SETTINGS, {
  ...PALETTE,
  paletteLabel: "CAN watch",
  inputs: 0,
  outputs: 1,
  deployCheck: "with its database",
  readsWireFrom: givesFrames,
  label(node) {
    const { mode, signal, operator, value } = node;
    if (mode !== "expect") return `watch ${listLabel(chosenNames(node))}`;
    if (!signal) return "expect";
    return `expect ${signal.split("/").pop()} ${operator || "=="} ${textOf(SETTINGS.value, value)}`;
  },
  inputLabels() {
    if (this.mode !== "expect") return t("port.frames");
    return t(this.bus ? "port.begin" : "port.beginOrFrames");
  },
  outputLabels(index) {
    return t(this.mode !== "expect" ? "port.events" : index === 0 ? "port.passed" : "port.failed");
  },
  onNew: (node) => void Object.assign(node, { inputs: node.bus ? 0 : 1 }),
  prepare(node) {
    const rows = new MessageRows(SETTINGS.messages, node);
    const offerForCondition = setUpCondition(valueOf(field("signal")));
    followDatabaseField((known) => {
      rows.offer(known?.database.messages);
      offerForCondition(known?.database.messages);
    });
    return { messages: () => rows.settings };
  },
  inputCount: () => (isExpectChosen() || !isBusChosen() ? 1 : 0),
  outputCount: () => (isExpectChosen() ? 2 : 1),
});
