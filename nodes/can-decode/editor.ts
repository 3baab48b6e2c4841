import type { EditorNodeProperties } from "node-red";
import { MAX_TIMER_MS } from "../../src/base/clock";
import { CanError, orError } from "../../src/base/errors";
import { isRecord } from "../../src/base/records";
import { Settings } from "../../src/base/settings";
import { readDeadbands } from "../../src/signals/changes/deadband";
import type { DatabaseReference, Failure, Routes } from "../api";
import { followDatabaseField } from "../editor/database-field";
import { valueCell } from "../editor/describe";
import { debounce, element, note, t, valueOf } from "../editor/dom";
import {
  configLabel,
  field,
  listLabel,
  listOf,
  optionalNumber,
  PALETTE,
  showDefaults,
  isBlank,
  validator,
} from "../editor/form";
import { MessagePicker } from "../editor/message-picker";
import { ask, latestOnly } from "../editor/server";
import { isFromPalette, preselecting } from "../editor/preselect";
import { checkedAtDeploy, showDeployProblem } from "../editor/deploy-check";
import { undecided } from "./editor/dashboard-wires";

interface Properties extends EditorNodeProperties {
  database: string;
  bus?: string;
  deadband?: unknown;
  messages?: string[];
  signals?: string[];
  output?: string;
  onChange?: boolean;
  interval?: string;
  labels?: string;
  units?: boolean;
  outOfRange?: boolean;
  bigints?: string;
  notAvailable?: string;
  frame?: string;
}

type Trial = Routes["decode"]["reply"] | Failure | undefined;

function trialView(reply: Trial): JQuery[] {
  if (!reply) return [];
  if ("error" in reply) return [note(reply.error.message, "error")];
  if (reply.message === undefined) return [note(t("trial.unknown"))];
  const rows = reply.values.map((value) =>
    element("tr", "", element("td", "can-name", value.name), element("td", "", valueCell(value))),
  );
  const title = element(
    "div",
    "",
    element("b", "", reply.message),
    reply.short ? ` ${t("trial.short")}` : "",
  );
  return [title, element("div", "can-scroll", element("table", "can-table", ...rows))];
}

/** The box in which to paste a frame. Returns the function that gives it its database. */
function setUpTrial(): (database: DatabaseReference | undefined) => void {
  const input = $("#can-trial-frame");
  const output = $("#can-trial-result");
  const show = latestOnly((reply: Trial) => output.empty().append(trialView(reply)));
  let database: DatabaseReference | undefined;
  const run = (): void => {
    const frame = valueOf(input).trim();
    show(database && frame ? ask("decode", { database, frame }) : Promise.resolve(undefined));
  };
  input.on("input", debounce(run));
  return (chosen) => {
    database = chosen;
    input.prop("disabled", !chosen);
    run();
  };
}

function checkDeadband(deadband: unknown): string | undefined {
  const isValid =
    isBlank(deadband) || !(orError(() => readDeadbands(new Settings({ deadband }))) instanceof CanError);
  return isValid ? undefined : t("invalid.deadband");
}

let picker: MessagePicker | undefined;

const preselect = preselecting(["database"]);

RED.nodes.registerType<Properties>("can-decode", {
  ...PALETTE,
  icon: "can-decode.svg",
  paletteLabel: "CAN decode",
  inputs: 1,
  outputs: 2,
  defaults: {
    name: { value: "" },
    database: { value: "", type: "can-dbc", required: true },
    bus: { value: "", type: "can-bus", required: false },
    messages: { value: [], validate: checkedAtDeploy() },
    signals: { value: [] },
    output: { value: "message" },
    onChange: { value: false },
    deadband: { value: "", validate: validator(checkDeadband) },
    interval: { value: "", validate: optionalNumber(0, MAX_TIMER_MS) },
    labels: { value: "beside" },
    units: { value: true },
    outOfRange: { value: false },
    bigints: { value: "string" },
    notAvailable: { value: "null" },
    frame: { value: "text" },
  },
  label() {
    const chosen = listLabel([...listOf(this.messages), ...listOf(this.signals)]);
    return this.name || `decode ${chosen || configLabel(this.database)}`.trim();
  },
  inputLabels: () => t("port.frame"),
  outputLabels: (index: number) => t(index === 0 ? "port.signals" : "port.other"),
  onadd() {
    preselect.onAdd(this);
    if (isFromPalette(this)) undecided.add(this.id);
  },
  oneditprepare() {
    preselect.inDialog(this);
    showDeployProblem(this);
    // A stored flow without these settings keeps their first meaning.
    showDefaults(this, field, { notAvailable: "keep", frame: "object" });
    // A hand-written flow may have an object.
    if (isRecord(this.deadband))
      field("deadband").val(
        Object.entries(this.deadband)
          .map((entry) => entry.join("="))
          .join(", "),
      );
    field("output").on("input", () => undecided.delete(this.id));
    picker = new MessagePicker(
      $("#can-picker"),
      { messages: listOf(this.messages), signals: listOf(this.signals) },
      t("all"),
    );
    const useInTrial = setUpTrial();
    followDatabaseField((known) => {
      picker?.show(known?.database.messages);
      useInTrial(known?.reference);
    });
  },
  oneditsave() {
    Object.assign(this, picker?.picked);
  },
});
