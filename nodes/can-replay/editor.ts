import { namesFolder } from "../../src/logs/log-names";
import { t } from "../editor/dom";
import { baseName, TOOL_PALETTE } from "../editor/form";
import { registerNode } from "../editor/register-node";
import { offerLogs } from "./editor/log-list";
import { PLAY_BUTTON } from "./editor/play-button";
import { setUpUpload } from "./editor/upload";
import { SETTINGS } from "./settings";

registerNode(SETTINGS, {
  ...TOOL_PALETTE,
  paletteLabel: "CAN replay",
  inputs: 1,
  outputs: 2,
  label: ({ file }) => `replay ${baseName(file ?? "")}`,
  inputLabels: () => t("port.input"),
  outputLabels: (index) => t(index === 0 ? "port.frame" : "port.end"),
  button: PLAY_BUTTON,
  leftToUser: ["bus"],
  editorLimits: { file: ({ file }) => (namesFolder(file ?? "") ? t("isFolder") : undefined) },
  prepare() {
    setUpUpload(offerLogs());
    return {};
  },
});
