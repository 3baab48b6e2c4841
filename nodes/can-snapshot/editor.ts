import type { EditorNodeProperties } from "node-red";
import { MAX_TIMER_MS } from "../../src/base/clock";
import { followDatabaseField } from "../editor/database-field";
import { checkedAtDeploy, showDeployProblem } from "../editor/deploy-check";
import { t } from "../editor/dom";
import {
  FRESHNESS_DEFAULTS,
  field,
  listLabel,
  listOf,
  optionalNumber,
  showDefaults,
  TOOL_PALETTE,
} from "../editor/form";
import { MessagePicker } from "../editor/message-picker";
import { preselecting } from "../editor/preselect";

interface Properties extends EditorNodeProperties {
  bus?: string;
  database: string;
  messages?: string[];
  signals?: string[];
  interval?: string;
  output?: string;
  names?: string;
  topic?: string;
  statistics?: boolean;
  labels?: boolean;
  staleAfter?: string;
  source?: string;
}

let picker: MessagePicker | undefined;

const preselect = preselecting(["bus", "database"]);

RED.nodes.registerType<Properties>("can-snapshot", {
  ...TOOL_PALETTE,
  icon: "can-snapshot.svg",
  paletteLabel: "CAN snapshot",
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: "" },
    bus: { value: "", type: "can-bus", required: false },
    database: { value: "", type: "can-dbc", required: true },
    messages: { value: [], validate: checkedAtDeploy() },
    signals: { value: [] },
    interval: { value: "1000", validate: optionalNumber(0, MAX_TIMER_MS) },
    output: { value: "message" },
    names: { value: "path" },
    topic: { value: "" },
    statistics: { value: false },
    labels: { value: false },
    ...FRESHNESS_DEFAULTS,
  },
  label() {
    return this.name || `snapshot ${listLabel([...listOf(this.messages), ...listOf(this.signals)])}`.trim();
  },
  inputLabels: () => t("port.request"),
  outputLabels: () => t("port.signals"),
  onadd() {
    preselect.onAdd(this);
  },
  oneditprepare() {
    preselect.inDialog(this);
    showDeployProblem(this);
    showDefaults(this, field, { interval: "" });
    const picked = { messages: listOf(this.messages), signals: listOf(this.signals) };
    picker = new MessagePicker($("#can-picker"), picked, t("all"));
    followDatabaseField((known) => picker?.show(known?.database.messages));
  },
  oneditsave() {
    Object.assign(this, picker?.picked);
  },
});
