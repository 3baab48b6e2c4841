import { t } from "../editor/dom";
import { PROTOCOL_PALETTE } from "../editor/form";
import { registerNode } from "../editor/register-node";
import { textOf } from "../editor/setting-fields";
import { showUsualRxId } from "../editor/usual-rx-id";
import { SETTINGS } from "./settings";

registerNode(SETTINGS, {
  ...PROTOCOL_PALETTE,
  paletteLabel: "ISO-TP",
  inputs: 1,
  outputs: 1,
  deployCheck: "with its bus",
  label: ({ txId }) => `ISO-TP ${textOf(SETTINGS.txId, txId)}`,
  inputLabels: () => t("port.send"),
  outputLabels: () => t("port.received"),
  prepare() {
    showUsualRxId();
    return {};
  },
});
