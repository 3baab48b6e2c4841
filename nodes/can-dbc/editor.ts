import { type Definition, onDefineSignal } from "../editor/define-signal";
import { t } from "../editor/dom";
import { baseName, listLabel, listOf } from "../editor/form";
import { registerNode } from "../editor/register-node";
import { additionsProblem } from "./editor/check-additions";
import { DatabaseDialog, type Properties } from "./editor/dialog";
import { fitsRequest } from "./editor/text-source";
import { SETTINGS, standAlone } from "./settings";

/** From the monitor, for the dialog that is about to open. */
let definition: Definition | undefined;

onDefineSignal((given) => {
  if (dialog?.isOpen) return dialog.define(given);
  definition = given;
  RED.editor.editConfig("", "can-dbc", given.database || "_ADD_", "");
});

let dialog: DatabaseDialog | undefined;

registerNode(SETTINGS, {
  category: "config",
  // Only the runtime knows the encodings. The text is too long to send for each check.
  deployCheck: "alone",
  deployCheckNeeds: ["encoding"],
  editorLimits: {
    text: ({ source, text }) =>
      source === "text" && text && !fitsRequest(text) ? t("server.tooLarge") : undefined,
    additions: ({ additions }) =>
      additions === "" ? undefined : additionsProblem(additions as Properties["additions"]),
  },
  label({ source, fileName, files, text, additions }) {
    const file =
      source === "text" ? (fileName as string | undefined) : listLabel(listOf(files).map(baseName));
    return file || (standAlone(additions) && !text ? "own signals" : "DBC");
  },
  prepare(node) {
    const opened = new DatabaseDialog(node as Properties);
    dialog = opened;
    if (definition) opened.define(definition);
    definition = undefined;
    return {
      text: () => (opened.isText ? opened.textSource.text : ""),
      fileName: () => (opened.isText ? opened.textSource.fileName : ""),
      files: () => opened.files,
      additions: () => opened.additions,
    };
  },
});
