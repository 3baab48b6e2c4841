import type { EditorNodeProperties } from "node-red";
import { MAX_TIMER_MS } from "../../src/base/clock";
import { followDatabaseField } from "../editor/database-field";
import { t, valueOf } from "../editor/dom";
import {
  configNode,
  field,
  listLabel,
  listOf,
  optionalNumber,
  PALETTE,
  portDefaults,
  showDefaults,
  showRowsByChoice,
} from "../editor/form";
import { chosenNames, MessageRows, type RigProperties } from "../editor/message-rows";
import { isFromPalette, preselecting } from "../editor/preselect";
import { checkedAtDeploy, showDeployProblem } from "../editor/deploy-check";
import { editRows } from "../editor/row-list";
import { configNodes } from "../editor/scopes";
import { FIRST_FRAME, frameRow, type PlainFrame, shownPart } from "./editor/frame-row";

interface Properties extends EditorNodeProperties, RigProperties {
  bus?: string;
  database: string;
  frames?: PlainFrame[];
  autostart?: boolean;
  waitForValues?: boolean;
  range?: string;
  inputTimeout?: string;
  onTimeout?: string;
}

function lacking(node: Properties): string | undefined {
  if (listOf(node.frames).length > 0) return undefined;
  if (!node.database) return t("noDatabase");
  return chosenNames(node).length > 0 ? undefined : t("nothingChosen");
}

let rows: MessageRows | undefined;
let editedFrames: () => PlainFrame[] = () => [];

const preselect = preselecting(["bus", "database"]);

RED.nodes.registerType<Properties>("can-cyclic", {
  ...PALETTE,
  icon: "can-cyclic.svg",
  paletteLabel: "CAN cyclic",
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: "" },
    bus: { value: "", type: "can-bus", required: false },
    database: { value: "", type: "can-dbc", required: false },
    ecu: { value: "" },
    messages: { value: [], validate: checkedAtDeploy(lacking) },
    frames: { value: [] },
    autostart: { value: true },
    waitForValues: { value: false },
    range: { value: "error" },
    inputTimeout: { value: "", validate: optionalNumber(0, MAX_TIMER_MS) },
    onTimeout: { value: "stop" },
    ...portDefaults({ outputs: 1 }),
  },
  label() {
    const ids = listOf(this.frames).map((frame) => shownPart(frame, "id"));
    return this.name || `cyclic ${listLabel([...chosenNames(this), ...ids])}`.trim();
  },
  inputLabels: () => t("port.input"),
  outputLabels: () => t("port.frame"),
  onadd() {
    preselect.onAdd(this);
    if (isFromPalette(this)) Object.assign(this, { outputs: this.bus ? 0 : 1 });
  },
  oneditprepare() {
    preselect.inDialog(this);
    showDeployProblem(this);
    showDefaults(this);
    const showAction = (): void => {
      field("onTimeout")
        .closest(".form-row")
        .toggle(valueOf(field("inputTimeout")).trim() !== "");
    };
    field("inputTimeout").on("input change", showAction);
    showAction();
    const frames = listOf(this.frames);
    const hasDatabases = configNodes("can-dbc").length > 0 || chosenNames(this).length > 0;
    field("kind").val(frames.length > 0 || !hasDatabases ? "frames" : "messages");
    showRowsByChoice();
    editedFrames = editRows(
      $("#can-frames"),
      frames.length > 0 ? frames : [FIRST_FRAME],
      FIRST_FRAME,
      frameRow,
      t("frames.add"),
    );
    rows = new MessageRows(this, true);
    followDatabaseField((known) => rows?.offer(known?.database.messages));
  },
  oneditsave() {
    const isPlain = valueOf(field("kind")) === "frames";
    [this.messages, this.frames] = isPlain ? [[], editedFrames()] : [rows?.settings, []];
    if (isPlain) field("ecu").val("");
    if (isPlain) field("waitForValues").prop("checked", false);
    if (isPlain) field("database").val("_ADD_");
    field("outputs").val(configNode(valueOf(field("bus"))) ? 0 : 1);
  },
});
