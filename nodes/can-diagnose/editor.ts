import { t } from "../editor/dom";
import { listLabel, listOf, PROTOCOL_PALETTE } from "../editor/form";
import { registerNode } from "../editor/register-node";
import { editRows } from "../editor/row-list";
import { showUsualRxId } from "../editor/usual-rx-id";
import { asRequest, requestRow, titleOf } from "./editor/request-row";
import { FIRST_REQUEST, SETTINGS } from "./settings";

registerNode(SETTINGS, {
  ...PROTOCOL_PALETTE,
  paletteLabel: "diagnose",
  inputs: 1,
  outputs: 2,
  deployCheck: "with its bus",
  label({ requests }) {
    const asked = listLabel(listOf(requests ?? undefined).map((each) => titleOf(asRequest(each))));
    return asked ? `ask ${asked}` : "diagnose";
  },
  inputLabels: () => t("port.request"),
  outputLabels: (index) => t(index === 0 ? "port.answers" : "port.failures"),
  prepare(node) {
    showUsualRxId(SETTINGS.txId.ifMissing);
    const requests = listOf(node.requests ?? undefined).map(asRequest);
    return { requests: editRows($("#can-requests"), requests, FIRST_REQUEST, requestRow) };
  },
});
