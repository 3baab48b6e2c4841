import { t } from "../editor/dom";
import { configLabel, PALETTE } from "../editor/form";
import { registerNode } from "../editor/register-node";
import { SETTINGS } from "./settings";

registerNode(SETTINGS, {
  ...PALETTE,
  paletteLabel: "CAN out",
  align: "right",
  inputs: 1,
  outputs: 0,
  label: ({ bus }) => `${configLabel(bus) || "CAN"} out`,
  inputLabels: () => t("port.frames"),
});
