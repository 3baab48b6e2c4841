import { t } from "../editor/dom";
import { PROTOCOL_PALETTE } from "../editor/form";
import { registerNode } from "../editor/register-node";
import { SETTINGS } from "./settings";

const TITLES: Record<string, string> = { j1939: "J1939", nmea2000: "NMEA 2000", isotp: "ISO-TP" };

registerNode(SETTINGS, {
  ...PROTOCOL_PALETTE,
  paletteLabel: "reassemble",
  inputs: 1,
  outputs: 2,
  label: ({ protocol }) => `reassemble ${TITLES[protocol || "j1939"] ?? ""}`,
  inputLabels: () => t("port.frame"),
  outputLabels: (index) => t(index === 0 ? "port.messages" : "port.broken"),
});
