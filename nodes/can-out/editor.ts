import type { EditorNodeProperties } from "node-red";
import { t } from "../editor/dom";
import { configLabel, PALETTE } from "../editor/form";
import { preselecting } from "../editor/preselect";

interface Properties extends EditorNodeProperties {
  bus: string;
}

const preselect = preselecting(["bus"]);

RED.nodes.registerType<Properties>("can-out", {
  ...PALETTE,
  icon: "can-out.svg",
  paletteLabel: "CAN out",
  align: "right",
  inputs: 1,
  outputs: 0,
  defaults: {
    name: { value: "" },
    bus: { value: "", type: "can-bus", required: true },
  },
  label() {
    return this.name || `${configLabel(this.bus) || "CAN"} out`;
  },
  inputLabels: () => t("port.frames"),
  onadd() {
    preselect.onAdd(this);
  },
  oneditprepare() {
    preselect.inDialog(this);
  },
});
