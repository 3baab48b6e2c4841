import type { EditorNodeProperties } from "node-red";
import { MAX_TIMER_MS } from "../../src/base/clock";
import { t } from "../editor/dom";
import { listLabel, listOf, optionalNumber, PROTOCOL_PALETTE, validator } from "../editor/form";
import { isoTpDefaults, type IsoTpProperties, prepareIsoTpFields } from "../editor/isotp-fields";
import { editRows } from "../editor/row-list";
import { preselecting } from "../editor/preselect";
import { asRequest, problemOf, type Request, requestRow, titleOf } from "./editor/request-row";

interface Properties extends EditorNodeProperties, IsoTpProperties {
  requests?: unknown[];
  interval?: string;
  testerPresent?: boolean;
  lengthByte?: boolean;
  timeout?: string;
  pendingTimeout?: string;
  overallTimeout?: string;
  collect?: string;
  testerPresentInterval?: string;
}

const FIRST_REQUEST = { service: "currentData", pid: "speed" };
const TIME = { value: "", validate: optionalNumber(1, 86_400_000) };

let editedRequests: () => Request[] = () => [];

const preselect = preselecting(["bus"]);

RED.nodes.registerType<Properties>("can-diagnose", {
  ...PROTOCOL_PALETTE,
  icon: "can-diagnose.svg",
  paletteLabel: "diagnose",
  inputs: 1,
  outputs: 2,
  defaults: {
    name: { value: "" },
    bus: { value: "", type: "can-bus", required: true },
    ...isoTpDefaults("7DF"),
    requests: {
      value: [FIRST_REQUEST],
      validate: validator(function (this: Properties, requests) {
        const problems = listOf(requests).map((each) =>
          problemOf(asRequest(each), Number(this.interval) > 0),
        );
        return problems.find(Boolean);
      }),
    },
    interval: { value: "", validate: optionalNumber(0, MAX_TIMER_MS) },
    testerPresent: { value: false },
    lengthByte: { value: false },
    timeout: TIME,
    pendingTimeout: TIME,
    overallTimeout: TIME,
    collect: TIME,
    testerPresentInterval: TIME,
  },
  label() {
    const asked = listLabel(listOf(this.requests).map((each) => titleOf(asRequest(each))));
    return this.name || (asked ? `ask ${asked}` : "diagnose");
  },
  inputLabels: () => t("port.request"),
  outputLabels: (index: number) => t(index === 0 ? "port.answers" : "port.failures"),
  onadd() {
    preselect.onAdd(this);
  },
  oneditprepare() {
    preselect.inDialog(this);
    prepareIsoTpFields(this);
    const requests = listOf(this.requests).map(asRequest);
    editedRequests = editRows($("#can-requests"), requests, FIRST_REQUEST, requestRow);
  },
  oneditsave() {
    this.requests = editedRequests();
  },
});
