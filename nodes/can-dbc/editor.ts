import type { EditorNodeProperties } from "node-red";
import type { Failure } from "../api";
import { debounce, element, t, valueOf } from "../editor/dom";
import { baseName, configField, listLabel, listOf, showDefaults, validator } from "../editor/form";
import { describe, describeNode, failure, type KnownDatabase, latestOnly } from "../editor/server";
import { BusChoice } from "./editor/bus-choice";
import { DatabaseView } from "./editor/database-view";
import { fitsRequest, TextSource } from "./editor/text-source";

interface Properties extends EditorNodeProperties {
  source?: string;
  files?: string[];
  text?: string;
  fileName?: string;
  encoding?: string;
  j1939?: string;
  bus?: string;
  reload?: boolean;
}

type Result = KnownDatabase | Failure | undefined;

class DatabaseDialog {
  readonly textSource: TextSource;
  private readonly buses: BusChoice;
  private readonly paths = $("#can-paths");
  private readonly show: (pending: Promise<Result>) => void;

  constructor(node: Properties & { id: string }) {
    const view = new DatabaseView($("#can-database"));
    this.show = latestOnly((result: Result) => {
      this.buses.offer(result && ("error" in result ? result.error.buses : (result.database.buses ?? [])));
      view.show(result);
    });
    const refresh = debounce(() => {
      this.show(this.describe());
    });
    this.buses = new BusChoice(node.bus ?? "", refresh);
    this.textSource = new TextSource(node.text ?? "", node.fileName ?? "", {
      encoding: () => valueOf(configField("encoding")).trim(),
      onChange: refresh,
      onProblem: (text) => {
        this.show(Promise.resolve(failure(text)));
      },
    });
    this.setUpPaths(listOf(node.files), refresh);
    this.acceptDrops();
    this.showSource();
    // "input", not "change": Node-RED fires a change on every field as the dialog opens.
    configField("source").on("input", () => {
      this.showSource();
      refresh();
    });
    configField("j1939").on("input", refresh);
    configField("encoding").on(
      "input",
      debounce(() => {
        refresh();
        this.textSource.decodeAgain();
      }),
    );
    // By id where possible, which needs no write permission.
    if (this.isText ? this.textSource.text : this.files.length > 0) this.show(describeNode(node.id));
  }

  get isText(): boolean {
    return valueOf(configField("source")) === "text";
  }

  get files(): string[] {
    const inputs = this.paths.find("input").toArray();
    return inputs.map((input) => input.value.trim()).filter(Boolean);
  }

  private describe(): Promise<Result> {
    const [encoding, j1939] = [valueOf(configField("encoding")), valueOf(configField("j1939"))];
    const bus = this.buses.chosen;
    const {
      files,
      textSource: { text },
    } = this;
    if (this.isText ? text.trim() === "" : files.length === 0) return Promise.resolve(undefined);
    if (this.isText && !fitsRequest(text)) return Promise.resolve(failure(t("server.tooLarge")));
    return describe({
      settings: this.isText
        ? { source: "text", text, j1939, bus }
        : { source: "file", files, encoding, j1939, bus },
    });
  }

  private showSource(): void {
    $(".can-source-text").toggle(this.isText);
    $(".can-source-file").toggle(!this.isText);
  }

  private setUpPaths(files: string[], refresh: () => void): void {
    this.paths.editableList({
      height: "auto",
      removable: true,
      sortable: true,
      addButton: t("addPath"),
      removeItem: refresh,
      sortItems: refresh,
      addItem: (row: JQuery, _index: number, { path = "" }: { path?: string }) => {
        row.append(
          element("input", "can-path")
            .attr({ type: "text", placeholder: t("pathHint") })
            .val(path)
            .on("input", refresh),
        );
      },
    });
    for (const path of files.length > 0 ? files : [""]) this.paths.editableList("addItem", { path });
  }

  private acceptDrops(): void {
    const form = $("#can-dbc-form");
    // The editor would otherwise take the file for a flow to import.
    form.on("dragenter dragover dragleave drop", (event) => {
      const transfer = (event.originalEvent as DragEvent | undefined)?.dataTransfer;
      if (!transfer?.types.includes("Files")) return true;
      form.toggleClass("can-dropping", event.type === "dragenter" || event.type === "dragover");
      if (event.type !== "drop") return false;
      configField("source").val("text");
      this.showSource();
      void this.textSource.read(transfer.files[0]);
      return false;
    });
  }
}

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
        return this.source === "text" || listOf(files).length > 0 ? undefined : t("invalid.noPath");
      }),
    },
    text: {
      value: "",
      validate: validator(function (this: Properties) {
        if (this.source !== "text") return undefined;
        if (!this.text?.trim()) return t("invalid.noText");
        return fitsRequest(this.text) ? undefined : t("server.tooLarge");
      }),
    },
    fileName: { value: "" },
    encoding: { value: "" },
    j1939: { value: "auto" },
    bus: { value: "" },
    reload: { value: true },
  },
  label() {
    const files = listOf(this.files).map(baseName);
    return this.name || (this.source === "text" ? this.fileName : listLabel(files)) || "DBC";
  },
  oneditprepare() {
    showDefaults(this, configField);
    // A new node starts on an upload, but to the runtime a missing source means paths.
    if (this.source === undefined) configField("source").val("file");
    dialog = new DatabaseDialog(this);
  },
  oneditsave() {
    if (!dialog) return;
    const { isText, files, textSource } = dialog;
    Object.assign(
      this,
      isText
        ? { text: textSource.text, fileName: textSource.fileName, files }
        : { text: "", fileName: "", files },
    );
  },
});
