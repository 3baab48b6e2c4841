import { t } from "../editor/dom";
import { TOOL_PALETTE } from "../editor/form";
import { registerNode, type StoredNode } from "../editor/register-node";
import { SETTINGS } from "./settings";

function portLabel({ action, format }: StoredNode<typeof SETTINGS>, isInput: boolean): string {
  return (action === "format") === isInput
    ? t(isInput ? "port.frames" : "port.frame")
    : t(`format.${format || "candump"}`);
}

registerNode(SETTINGS, {
  ...TOOL_PALETTE,
  paletteLabel: "CAN convert",
  inputs: 1,
  outputs: 1,
  label: ({ action, format }) => `${action === "format" ? "to" : "from"} ${format || "candump"}`,
  inputLabels() {
    return portLabel(this, true);
  },
  outputLabels() {
    return portLabel(this, false);
  },
});
