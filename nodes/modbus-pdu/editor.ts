import { t } from "../editor/dom";
import { TOOL_PALETTE } from "../editor/form";
import { registerNode } from "../editor/register-node";
import { SETTINGS } from "./settings";

registerNode(SETTINGS, {
  ...TOOL_PALETTE,
  paletteLabel: "Modbus PDU",
  inputs: 1,
  outputs: 1,
  label: ({ action = "parse", kind = "request", framing = "tcp" }) =>
    `${action} ${framing === "none" ? "Modbus" : framing.toUpperCase()} ${kind}`,
  inputLabels() {
    return t(this.action === "build" ? "port.fields" : "port.bytes");
  },
  outputLabels() {
    return t(this.action === "build" ? "port.bytes" : "port.fields");
  },
});
