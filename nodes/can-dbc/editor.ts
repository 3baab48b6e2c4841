import { type Definition, onDefineSignal } from "../editor/define-signal";
import { t } from "../editor/dom";
import { baseName, configField, listLabel, listOf, showDefaults, validator } from "../editor/form";
import { additionsProblem, standAlone } from "./editor/check-additions";
import { DatabaseDialog, type Properties } from "./editor/dialog";
import { fitsRequest } from "./editor/text-source";

/** From the monitor, for the dialog that is about to open. */
let definition: Definition | undefined;

onDefineSignal((given) => {
  if (dialog?.isOpen) return dialog.define(given);
  definition = given;
  RED.editor.editConfig("", "can-dbc", given.database || "_ADD_", "");
});

let dialog: DatabaseDialog | undefined;

RED.nodes.registerType<Properties>("can-dbc", {
  category: "config",
  icon: "can-dbc.svg",
  defaults: {
    name: { value: "" },
    source: { value: "text" },
    files: {
      value: [],
      validate: validator(function (this: Properties, files) {
        return this.source === "text" || standAlone(this.additions) || listOf(files).length > 0
          ? undefined
          : t("invalid.noPath");
      }),
    },
    text: {
      value: "",
      validate: validator(function (this: Properties) {
        if (this.source !== "text") return undefined;
        if (!this.text?.trim()) return standAlone(this.additions) ? undefined : t("invalid.noText");
        return fitsRequest(this.text) ? undefined : t("server.tooLarge");
      }),
    },
    fileName: { value: "" },
    encoding: { value: "" },
    j1939: { value: "auto" },
    bus: { value: "" },
    reload: { value: true },
    additions: {
      value: undefined,
      validate: validator((additions) => additionsProblem(additions as Properties["additions"])),
    },
  },
  label() {
    const files = listOf(this.files).map(baseName);
    return (
      this.name ||
      (this.source === "text" ? this.fileName : listLabel(files)) ||
      (standAlone(this.additions) && !this.text ? "own signals" : "DBC")
    );
  },
  oneditprepare() {
    showDefaults(this, configField);
    // A new node starts on an upload, but to the runtime a missing source means paths.
    if (this.source === undefined) configField("source").val("file");
    dialog = new DatabaseDialog(this);
    if (definition) dialog.define(definition);
    definition = undefined;
  },
  oneditsave() {
    if (!dialog) return;
    const { isText, files, textSource, additions } = dialog;
    this.additions = additions;
    Object.assign(
      this,
      isText
        ? { text: textSource.text, fileName: textSource.fileName, files }
        : { text: "", fileName: "", files },
    );
  },
});
