import type { EditorNodeProperties } from "node-red";
import type { Database } from "../../src/database/database";
import type { MessageDescription } from "../../src/signals/description/description";
import type { Failure, Routes } from "../api";
import { followDatabaseField } from "../editor/database-field";
import { byteCells } from "../editor/describe";
import { debounce, element, note, t, valueOf } from "../editor/dom";
import { configLabel, field, optionalNumber, PALETTE, showDefaults } from "../editor/form";
import { offerMessages, offerSignals } from "../editor/message-select";
import { ask, latestOnly, textDatabase } from "../editor/server";
import { SignalValues, type Values } from "../editor/signal-values";
import { preselecting } from "../editor/preselect";
import { checkedAtDeploy, showDeployProblem } from "../editor/deploy-check";

interface Properties extends EditorNodeProperties {
  database: string;
  message?: string | number;
  signal?: string;
  values?: Values;
  keepLast?: boolean;
  range?: string;
  fill?: string;
}

type Preview = Routes["encode"]["reply"] | Failure | undefined;

function previewView(reply: Preview): JQuery[] {
  if (!reply) return [];
  if ("error" in reply) return [note(reply.error.message, "error")];
  return [element("span", "can-id", `${reply.frame.split("#")[0]} `), byteCells(reply.data)];
}

class EncodeDialog {
  readonly table: SignalValues;
  private database: Database | undefined;
  private shownMessage: MessageDescription | undefined;
  private chosenMessage: () => MessageDescription | undefined;
  private readonly showPreview = latestOnly((reply: Preview) =>
    $("#can-preview").empty().append(previewView(reply)),
  );

  constructor({ message = "", signal = "", values }: Properties) {
    const preview = debounce(() => {
      this.preview();
    }, 150);
    this.table = new SignalValues($("#can-values"), values, preview);
    // A number is a decimal id, and the drop-down's text would be read as hex.
    const stored = typeof message === "number" ? `0x${message.toString(16)}` : message;
    this.chosenMessage = offerMessages(field("message"), [], t("fromTopic"), stored);
    offerSignals(field("signal"), undefined, t("signalMap"), signal);
    this.showMessage();

    field("range").add(field("fill")).on("change input", preview);
    field("message").on("input", () => {
      const chosen = this.chosenMessage();
      // One that the database has lost was probably renamed, so its settings stay.
      if (this.shownMessage || !chosen) this.table.keepOnly(chosen);
      if (!chosen?.signals.some(({ name }) => name === valueOf(field("signal")))) field("signal").val("");
      this.showMessage();
    });
    followDatabaseField((known) => {
      this.database = known?.database;
      this.chosenMessage = offerMessages(field("message"), this.database?.messages ?? [], t("fromTopic"));
      this.showMessage();
    });
  }

  private showMessage(): void {
    const message = (this.shownMessage = this.chosenMessage());
    offerSignals(field("signal"), message, t("signalMap"));
    this.table.show(message);
    $(".can-with-message").toggle(valueOf(field("message")) !== "");
    this.preview();
  }

  private preview(): void {
    const message = this.chosenMessage();
    if (!message) {
      this.showPreview(Promise.resolve(undefined));
      return;
    }
    // Only this message is sent, so a keystroke costs the same with any size of database.
    const database = textDatabase({ uniqueId: this.database?.uniqueId, messages: [message] });
    const settings = {
      values: this.table.values,
      range: valueOf(field("range")),
      fill: valueOf(field("fill")),
    };
    this.showPreview(ask("encode", { database, message: message.name, settings }));
  }
}

let dialog: EncodeDialog | undefined;

const preselect = preselecting(["database"]);

RED.nodes.registerType<Properties>("can-encode", {
  ...PALETTE,
  icon: "can-encode.svg",
  paletteLabel: "CAN encode",
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: "" },
    database: { value: "", type: "can-dbc", required: true },
    message: { value: "" },
    signal: { value: "" },
    values: { value: {}, validate: checkedAtDeploy() },
    keepLast: { value: false },
    range: { value: "error" },
    fill: { value: "", validate: optionalNumber(0, 255) },
  },
  label() {
    const chosen = [this.message, this.signal].filter((part) => part !== undefined && part !== "").join("/");
    return this.name || `encode ${chosen || configLabel(this.database)}`.trim();
  },
  inputLabels: () => t("port.signals"),
  outputLabels: () => t("port.frame"),
  onadd() {
    preselect.onAdd(this);
  },
  oneditprepare() {
    preselect.inDialog(this);
    showDeployProblem(this);
    showDefaults(this);
    dialog = new EncodeDialog(this);
  },
  oneditsave() {
    this.values = dialog?.table.values;
  },
});
