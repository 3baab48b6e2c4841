import type { EditorNodeProperties } from "node-red";
import { t } from "../editor/dom";
import {
  field,
  isBlank,
  LIMIT_DEFAULTS,
  listOf,
  PROTOCOL_PALETTE,
  showDefaults,
  showRowsByChoice,
  validator,
} from "../editor/form";
import { idLabel, idProblem } from "../editor/isotp-fields";
import { PGN_LIST } from "../editor/pgn-fields";

interface Properties extends EditorNodeProperties {
  protocol?: string;
  fastPgns?: string;
  ids?: string | (string | number)[];
  addressByte?: boolean;
  maxSize?: string;
}

const TITLES: Record<string, string> = { j1939: "J1939", nmea2000: "NMEA 2000", isotp: "ISO-TP" };

function idsText(ids: Properties["ids"]): string {
  return listOf<string | number>(ids).map(idLabel).join(", ");
}

RED.nodes.registerType<Properties>("can-reassemble", {
  ...PROTOCOL_PALETTE,
  icon: "can-reassemble.svg",
  paletteLabel: "reassemble",
  inputs: 1,
  outputs: 2,
  defaults: {
    name: { value: "" },
    protocol: { value: "j1939" },
    fastPgns: PGN_LIST,
    ids: {
      value: "",
      validate: validator((ids) =>
        isBlank(ids)
          ? undefined
          : idsText(ids as Properties["ids"])
              .split(/[\s,;]+/)
              .map(idProblem)
              .find(Boolean),
      ),
    },
    addressByte: { value: false },
    maxSize: LIMIT_DEFAULTS.maxSize,
  },
  label() {
    return this.name || `reassemble ${TITLES[this.protocol ?? "j1939"] ?? ""}`;
  },
  inputLabels: () => t("port.frame"),
  outputLabels: (index: number) => t(index === 0 ? "port.messages" : "port.broken"),
  oneditprepare() {
    showDefaults(this);
    showRowsByChoice();
    field("ids").val(idsText(this.ids));
  },
});
