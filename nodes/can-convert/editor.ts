import type { EditorNodeProperties } from "node-red";
import { t } from "../editor/dom";
import { optionalNumber, TOOL_PALETTE, showDefaults, showRowsByChoice } from "../editor/form";

interface Properties extends EditorNodeProperties {
  action?: string;
  format?: string;
  stream?: boolean;
  batch?: boolean;
  time?: boolean;
  endian?: string;
  streamVersion?: string;
  frameVersion?: string;
  trailer?: string;
  textVersion?: string;
}

function portLabel({ action, format = "candump" }: Properties, isInput: boolean): string {
  return (action === "format") === isInput
    ? t(isInput ? "port.frames" : "port.frame")
    : t(`format.${format}`);
}

RED.nodes.registerType<Properties>("can-convert", {
  ...TOOL_PALETTE,
  icon: "can-convert.svg",
  paletteLabel: "CAN convert",
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: "" },
    action: { value: "parse" },
    format: { value: "candump" },
    stream: { value: false },
    batch: { value: false },
    time: { value: false },
    endian: { value: "big" },
    streamVersion: { value: "", validate: optionalNumber(1, 255) },
    frameVersion: { value: "2" },
    trailer: { value: "constant" },
    textVersion: { value: "3.10" },
  },
  label() {
    return this.name || `${this.action === "format" ? "to" : "from"} ${this.format ?? "candump"}`;
  },
  inputLabels() {
    return portLabel(this, true);
  },
  outputLabels() {
    return portLabel(this, false);
  },
  oneditprepare() {
    showDefaults(this);
    showRowsByChoice();
  },
});
