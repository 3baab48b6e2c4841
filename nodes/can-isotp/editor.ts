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
import { preselecting } from "../editor/preselect";

interface Properties extends EditorNodeProperties, IsoTpProperties {
  functionalId?: string;
}

const preselect = preselecting(["bus"]);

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
  onadd() {
    preselect.onAdd(this);
  },
  oneditprepare() {
    preselect.inDialog(this);
    prepareIsoTpFields(this);
  },
});
