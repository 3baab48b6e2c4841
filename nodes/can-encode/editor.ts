import type { Database } from "../../src/database/database";
import type { MessageDescription } from "../../src/signals/description/description";
import type { Failure, Routes } from "../api";
import { followDatabaseField } from "../editor/database-field";
import { byteCells } from "../editor/describe";
import { debounce, element, note, t, valueOf } from "../editor/dom";
import { configLabel, field, PALETTE } from "../editor/form";
import { offerMessages, offerSignals } from "../editor/message-select";
import { registerNode } from "../editor/register-node";
import { ask, latestOnly, textDatabase } from "../editor/server";
import { SignalValues, type Values } from "../editor/signal-values";
import { SETTINGS } from "./settings";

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

  constructor(values: Values | undefined) {
    const preview = debounce(() => {
      this.preview();
    }, 150);
    this.table = new SignalValues($("#can-values"), values, preview);
    this.chosenMessage = offerMessages(field("message"), [], t("fromTopic"));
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

registerNode(SETTINGS, {
  ...PALETTE,
  paletteLabel: "CAN encode",
  inputs: 1,
  outputs: 1,
  deployCheck: "with its database",
  label({ message, signal, database }) {
    const chosen = [message, signal].filter((part) => part !== undefined && part !== "").join("/");
    return `encode ${chosen || configLabel(database)}`;
  },
  inputLabels: () => t("port.signals"),
  outputLabels: () => t("port.frame"),
  prepare({ values }) {
    const dialog = new EncodeDialog(values as Values | undefined);
    return { values: () => dialog.table.values };
  },
});
