import type { EditorNodeProperties } from "node-red";
import { t } from "../editor/dom";
import { baseName, optionalNumber, TOOL_PALETTE, showDefaults, showRowsByChoice } from "../editor/form";
import { PATH_DEFAULTS, type PathProperties, validatePathsTogether } from "../editor/log-path";

interface Properties extends EditorNodeProperties, PathProperties {
  format?: string;
  channel?: string;
  maxSize?: string;
  autostart?: boolean;
}

RED.nodes.registerType<Properties>("can-record", {
  ...TOOL_PALETTE,
  icon: "can-record.svg",
  paletteLabel: "CAN record",
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: "" },
    ...PATH_DEFAULTS,
    format: { value: "candump" },
    channel: { value: "" },
    maxSize: { value: "", validate: optionalNumber(0.001, 1_000_000) },
    autostart: { value: true },
  },
  label() {
    return this.name || `record ${baseName(this.file ?? "")}`.trim();
  },
  inputLabels: () => t("port.input"),
  outputLabels: () => t("port.finished"),
  oneditprepare() {
    showDefaults(this);
    showRowsByChoice();
    validatePathsTogether();
  },
});
