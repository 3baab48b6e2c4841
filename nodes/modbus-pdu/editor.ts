import type { EditorNodeProperties } from "node-red";
import { t } from "../editor/dom";
import { optionalNumber, TOOL_PALETTE, showDefaults, showRowsByChoice } from "../editor/form";

interface Properties extends EditorNodeProperties {
  action?: string;
  kind?: string;
  framing?: string;
  unitId?: string;
  timeout?: string;
}

RED.nodes.registerType<Properties>("modbus-pdu", {
  ...TOOL_PALETTE,
  icon: "modbus-pdu.svg",
  paletteLabel: "Modbus PDU",
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: "" },
    action: { value: "parse" },
    kind: { value: "request" },
    framing: { value: "tcp" },
    unitId: { value: "", validate: optionalNumber(0, 255) },
    timeout: { value: "", validate: optionalNumber(1, 3_600_000) },
  },
  label() {
    const { name, action = "parse", kind = "request", framing = "tcp" } = this;
    return name || `${action} ${framing === "none" ? "Modbus" : framing.toUpperCase()} ${kind}`;
  },
  inputLabels() {
    return t(this.action === "build" ? "port.fields" : "port.bytes");
  },
  outputLabels() {
    return t(this.action === "build" ? "port.bytes" : "port.fields");
  },
  oneditprepare() {
    showDefaults(this);
    showRowsByChoice();
  },
});
