import { t } from "../editor/dom";
import { baseName, TOOL_PALETTE } from "../editor/form";
import { registerNode } from "../editor/register-node";
import { SETTINGS } from "./settings";

registerNode(SETTINGS, {
  ...TOOL_PALETTE,
  paletteLabel: "CAN record",
  inputs: 1,
  outputs: 1,
  label: ({ file }) => `record ${baseName(file ?? "")}`,
  inputLabels: () => t("port.input"),
  outputLabels: () => t("port.finished"),
});
