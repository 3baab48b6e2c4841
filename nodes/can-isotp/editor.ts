import type { EditorNodeProperties } from "node-red";
import { t } from "../editor/dom";
import { PROTOCOL_PALETTE, validator } from "../editor/form";
import {
  idLabel,
  idProblem,
  isoTpDefaults,
  type IsoTpProperties,
  prepareIsoTpFields,
} from "../editor/isotp-fields";

interface Properties extends EditorNodeProperties, IsoTpProperties {
  functionalId?: string;
}

RED.nodes.registerType<Properties>("can-isotp", {
  ...PROTOCOL_PALETTE,
  icon: "can-isotp.svg",
  paletteLabel: "ISO-TP",
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: "" },
    bus: { value: "", type: "can-bus", required: true },
    ...isoTpDefaults("7E0"),
    functionalId: { value: "", validate: validator(idProblem) },
  },
  label() {
    return this.name || `ISO-TP ${idLabel(this.txId)}`.trim();
  },
  inputLabels: () => t("port.send"),
  outputLabels: () => t("port.received"),
  oneditprepare() {
    prepareIsoTpFields(this);
  },
});
