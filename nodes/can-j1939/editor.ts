import { t } from "../editor/dom";
import { PROTOCOL_PALETTE } from "../editor/form";
import { registerNode } from "../editor/register-node";
import { editList } from "../editor/row-list";
import { SETTINGS } from "./settings";

const PORTS = ["messages", "faults", "events"];

registerNode(SETTINGS, {
  ...PROTOCOL_PALETTE,
  paletteLabel: "J1939",
  inputs: 1,
  outputs: PORTS.length,
  deployCheck: "with its bus",
  label: ({ nmea2000, address }) => `${nmea2000 ? "NMEA 2000" : "J1939"} node ${address ?? ""}`,
  inputLabels: () => t("port.input"),
  outputLabels: (index) => t(`port.${PORTS[index]}`),
  prepare: ({ requests }) => ({ requests: editList(SETTINGS, "requests", requests, { pgn: "DM2" }) }),
});
