import type { EditorNodeProperties } from "node-red";
import { toPgn } from "../../src/protocols/j1939/numbers";
import { element, t, valueOf } from "../editor/dom";
import {
  isBlank,
  LIMIT_DEFAULTS,
  listOf,
  optionalNumber,
  PROTOCOL_PALETTE,
  showDefaults,
  showRowsByChoice,
  validator,
} from "../editor/form";
import { PGN_LIST } from "../editor/pgn-fields";
import { editRows } from "../editor/row-list";
import { preselecting } from "../editor/preselect";

type Request = Partial<Record<"pgn" | "destination" | "interval", string | number>>;

interface Properties extends EditorNodeProperties {
  bus: string;
  address?: string;
  keepAddress?: boolean;
  j1939Name?: string;
  receive?: string;
  requests?: (Request | string | number)[];
  answers?: string;
  nmea2000?: boolean;
  fastPgns?: string;
}

const CHECKS: Record<keyof Request, (value: unknown) => boolean> = {
  pgn: (value) => toPgn(value) !== undefined,
  destination: (value) => isBlank(value) || (Number.isInteger(Number(value)) && Number(value) >> 8 === 0),
  interval: (value) => isBlank(value) || Number(value) >= 0,
};
const FIELDS = Object.keys(CHECKS) as (keyof Request)[];

function requestsOf(stored: Properties["requests"]): Request[] {
  return listOf(stored).map((item) => (typeof item === "object" ? item : { pgn: item }));
}

function requestRow(request: Request): JQuery {
  const inputs = FIELDS.map((name) => {
    const placeholder = t(`requests.${name}`);
    const title = t(`requests.${name}Tip`);
    const input = element("input").attr({
      type: "text",
      placeholder,
      title,
      "aria-label": title,
      "data-field": name,
    });
    const check = (): JQuery => input.toggleClass("input-error", !CHECKS[name](request[name]));
    return check()
      .val(request[name] ?? "")
      .on("input", () => {
        request[name] = valueOf(input).trim();
        check();
      });
  });
  return element("div", "can-request-fields", ...inputs);
}

let editedRequests: () => Request[] = () => [];

const preselect = preselecting(["bus"]);

RED.nodes.registerType<Properties>("can-j1939", {
  ...PROTOCOL_PALETTE,
  icon: "can-j1939.svg",
  paletteLabel: "J1939",
  inputs: 1,
  outputs: 3,
  defaults: {
    name: { value: "" },
    bus: { value: "", type: "can-bus", required: true },
    address: { value: "", validate: optionalNumber(0, 253) },
    keepAddress: { value: false },
    j1939Name: {
      value: "",
      validate: validator((name) =>
        isBlank(name) || /^\s*(?:0x)?[0-9a-f]{16}\s*$/i.test(String(name)) ? undefined : t("invalid.name"),
      ),
    },
    receive: { value: "all" },
    requests: {
      value: [],
      validate: validator((stored) => {
        const requests = requestsOf(stored as Properties["requests"]);
        const wrong = FIELDS.find((name) => !requests.every((request) => CHECKS[name](request[name])));
        return wrong && t(`requests.${wrong}Tip`);
      }),
    },
    answers: PGN_LIST,
    nmea2000: { value: false },
    fastPgns: PGN_LIST,
    ...LIMIT_DEFAULTS,
  },
  label() {
    return this.name || `${this.nmea2000 ? "NMEA 2000" : "J1939"} node ${this.address ?? ""}`.trim();
  },
  inputLabels: () => t("port.input"),
  outputLabels: (index: number) => t(`port.${["messages", "faults", "events"][index]}`),
  onadd() {
    preselect.onAdd(this);
  },
  oneditprepare() {
    preselect.inDialog(this);
    showDefaults(this);
    showRowsByChoice();
    editedRequests = editRows($("#can-requests"), requestsOf(this.requests), { pgn: "DM2" }, requestRow);
  },
  oneditsave() {
    this.requests = editedRequests();
  },
});
