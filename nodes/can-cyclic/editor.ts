import type { EditorNodeProperties } from "node-red";
import { MAX_TIMER_MS } from "../../src/base/clock";
import { followDatabaseField } from "../editor/database-field";
import { t, valueOf } from "../editor/dom";
import {
  configNode,
  field,
  listLabel,
  optionalNumber,
  PALETTE,
  portDefaults,
  showDefaults,
  validator,
} from "../editor/form";
import { chosenNames, MessageRows, type RigProperties } from "../editor/message-rows";

interface Properties extends EditorNodeProperties, RigProperties {
  bus?: string;
  database: string;
  autostart?: boolean;
  range?: string;
  inputTimeout?: string;
  onTimeout?: string;
}

let rows: MessageRows | undefined;

RED.nodes.registerType<Properties>("can-cyclic", {
  ...PALETTE,
  icon: "can-cyclic.svg",
  paletteLabel: "CAN cyclic",
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: "" },
    bus: { value: "", type: "can-bus", required: false },
    database: { value: "", type: "can-dbc", required: true },
    ecu: { value: "" },
    messages: {
      value: [],
      validate: validator(function (this: Properties) {
        return chosenNames(this).length > 0 ? undefined : t("nothingChosen");
      }),
    },
    autostart: { value: true },
    range: { value: "error" },
    inputTimeout: { value: "", validate: optionalNumber(0, MAX_TIMER_MS) },
    onTimeout: { value: "stop" },
    ...portDefaults({ outputs: 1 }),
  },
  label() {
    return this.name || `cyclic ${listLabel(chosenNames(this))}`.trim();
  },
  inputLabels: () => t("port.input"),
  outputLabels: () => t("port.frame"),
  oneditprepare() {
    showDefaults(this);
    const showAction = (): void => {
      field("onTimeout")
        .closest(".form-row")
        .toggle(valueOf(field("inputTimeout")).trim() !== "");
    };
    field("inputTimeout").on("input change", showAction);
    showAction();
    rows = new MessageRows(this, true);
    followDatabaseField((known) => rows?.offer(known?.database.messages));
  },
  oneditsave() {
    this.messages = rows?.settings;
    field("outputs").val(configNode(valueOf(field("bus"))) ? 0 : 1);
  },
});
