import type { EditorNodeProperties } from "node-red";
import { MAX_TIMER_MS } from "../../src/base/clock";
import type { MessageDescription } from "../../src/signals/description/description";
import { followDatabaseField } from "../editor/database-field";
import { joinParts, rangeText } from "../editor/describe";
import { t, valueOf } from "../editor/dom";
import {
  field,
  listLabel,
  optionalNumber,
  PALETTE,
  portDefaults,
  showDefaults,
  showRowsByChoice,
} from "../editor/form";
import { chosenNames, MessageRows, type RigProperties } from "../editor/message-rows";
import { offerMessages, offerSignals } from "../editor/message-select";
import { valueInput } from "../editor/signal-values";
import { preselecting } from "../editor/preselect";
import { checkedAtDeploy, showDeployProblem } from "../editor/deploy-check";

interface Properties extends EditorNodeProperties, RigProperties {
  bus: string;
  database: string;
  mode?: string;
  missingAfter?: string;
  checkRange?: boolean;
  signal?: string;
  operator?: string;
  value?: string;
  tolerance?: string;
  timeout?: string;
}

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

let rows: MessageRows | undefined;

const preselect = preselecting(["bus", "database"]);

RED.nodes.registerType<Properties>("can-watch", {
  ...PALETTE,
  icon: "can-watch.svg",
  paletteLabel: "CAN watch",
  inputs: 0,
  outputs: 1,
  defaults: {
    name: { value: "" },
    bus: { value: "", type: "can-bus", required: true },
    database: { value: "", type: "can-dbc", required: true },
    mode: { value: "monitor" },
    ecu: { value: "" },
    messages: { value: [], validate: checkedAtDeploy() },
    missingAfter: { value: "", validate: optionalNumber(1, 1_000_000) },
    checkRange: { value: true },
    signal: { value: "" },
    operator: { value: "==" },
    value: { value: "" },
    tolerance: { value: "", validate: optionalNumber(0, 1e15) },
    timeout: { value: "", validate: optionalNumber(1, MAX_TIMER_MS) },
    ...portDefaults({ inputs: 0, outputs: 1 }),
  },
  label() {
    const { name, mode, signal, operator = "==", value = "" } = this;
    if (mode !== "expect") return name || `watch ${listLabel(chosenNames(this))}`.trim();
    return name || (signal ? `expect ${signal.split("/").pop()} ${operator} ${value}` : "expect");
  },
  inputLabels: () => t("port.begin"),
  outputLabels(index: number) {
    return t(this.mode !== "expect" ? "port.events" : index === 0 ? "port.passed" : "port.failed");
  },
  onadd() {
    preselect.onAdd(this);
  },
  oneditprepare() {
    preselect.inDialog(this);
    showDeployProblem(this);
    showDefaults(this);
    showRowsByChoice();
    rows = new MessageRows(this, false);
    const offerForCondition = setUpCondition(this.signal ?? "");
    followDatabaseField((known) => {
      rows?.offer(known?.database.messages);
      offerForCondition(known?.database.messages);
    });
  },
  oneditsave() {
    this.messages = rows?.settings;
    const isExpect = valueOf(field("mode")) === "expect";
    field("inputs").val(isExpect ? 1 : 0);
    field("outputs").val(isExpect ? 2 : 1);
  },
});
