import type { Additions } from "../../../src/database/additions";
import type { Failure } from "../../api";
import type { Definition } from "../../editor/define-signal";
import { debounce, download, element, note, t, valueOf } from "../../editor/dom";
import { baseName, configField, listOf } from "../../editor/form";
import type { StoredNode } from "../../editor/register-node";
import {
  ask,
  databaseSettings,
  describe,
  describeNode,
  failure,
  type KnownDatabase,
  latestOnly,
} from "../../editor/server";
import { type SETTINGS, standAlone } from "../settings";
import { BusChoice } from "./bus-choice";
import { DatabaseView } from "./database-view";
import { FileKeys } from "./file-keys";
import { SignalEditor } from "./signals/signal-editor";
import { fitsRequest, TextSource } from "./text-source";

export type Properties = StoredNode<typeof SETTINGS> & { fileName?: string; additions?: Additions };

type Result = KnownDatabase | Failure | undefined;

/** The dialog: a file on one tab, and the user's own signals on the other. */
export class DatabaseDialog {
  readonly textSource: TextSource;
  private readonly form = $("#can-dbc-form").data("isOpen", true);
  private readonly signals: SignalEditor;
  private readonly keys: FileKeys;
  private readonly buses: BusChoice;
  private readonly paths = $("#can-paths");
  private readonly show: (pending: Promise<Result>) => void;

  constructor(private readonly node: Properties) {
    this.signals = new SignalEditor(
      $("#can-own"),
      structuredClone(listOf(node.additions?.messages)),
      () => this.isOpen,
    );
    this.keys = new FileKeys(node.additions?.keys);
    const view = new DatabaseView($("#can-database"), this.keys);
    this.show = latestOnly((result: Result) => {
      if (!this.isOpen) return;
      this.buses.offer(result && ("error" in result ? result.error.buses : (result.database.buses ?? [])));
      view.show(result);
      this.signals.offerFile(result && "database" in result ? result.database.messages : []);
    });
    const describeSoon = debounce(() => {
      this.show(this.describe());
    });
    const refresh = (): void => {
      // At once, since Done may be pressed before the file has been read.
      this.buses.offer();
      describeSoon();
    };
    this.textSource = new TextSource(node.text ?? "", node.fileName ?? "", {
      encoding: () => valueOf(configField("encoding")).trim(),
      onChange: refresh,
    });
    this.setUpPaths(listOf(node.files), refresh);
    const files = (): string[] => (this.isText ? [this.textSource.identity] : this.files);
    this.buses = new BusChoice(node.bus ?? "", files, refresh);
    this.acceptDrops();
    // "input", not "change": Node-RED fires a change on every field as the dialog opens.
    configField("source").on("input", refresh);
    configField("j1939").on("input", refresh);
    configField("encoding").on(
      "input",
      debounce(() => {
        refresh();
        this.textSource.decodeAgain();
      }),
    );
    this.form.on("click", "[data-tab]", ({ currentTarget }) =>
      this.showTab(String($(currentTarget as HTMLElement).data("tab"))),
    );
    $("#can-export").on("click", () => void this.export());
    // By id where possible, which needs no write permission. But the running one has the own signals mixed in.
    if (this.hasFile) this.show(node.additions ? this.describe() : describeNode(node.id));
    else view.show(undefined);
    if (!this.hasFile && standAlone(node.additions)) this.showTab("can-own");
  }

  /** Node-RED clears the data of a dialog's elements when it closes that. */
  get isOpen(): boolean {
    return this.form.data("isOpen") === true;
  }

  get additions(): Properties["additions"] {
    const { messages } = this.signals;
    const keys = this.keys.chosen;
    return messages.length > 0 || keys ? { version: 1, messages, ...(keys && { keys }) } : undefined;
  }

  define(definition: Definition): void {
    this.showTab("can-own");
    this.signals.define(definition);
  }

  private get hasFile(): boolean {
    return this.isText ? this.textSource.text.trim() !== "" : this.files.length > 0;
  }

  private showTab(id: string): void {
    for (const button of this.form.find("[data-tab]").toArray()) {
      $(button).toggleClass("selected", button.dataset.tab === id);
      $(`#${button.dataset.tab}`).prop("hidden", button.dataset.tab !== id);
    }
  }

  private async exported(): Promise<{ text: string } | Failure> {
    const { additions, hasFile } = this;
    if (!hasFile && !additions) return failure(t("nothingToExport"));
    // The export would refuse the same, but in the words of JSON.
    const objection = this.signals.messages.length > 0 ? await this.signals.objection() : undefined;
    if (objection) return failure(`${t("tabs.own")}: ${objection.text}`);
    return ask("export", { database: { settings: { ...this.settings, additions } } });
  }

  private async export(): Promise<void> {
    const reply = await this.exported();
    const file = baseName((this.isText ? this.textSource.fileName : this.files[0]) ?? "").replace(
      /\.\w+$/,
      "",
    );
    $("#can-export-problem")
      .empty()
      .append("error" in reply ? note(reply.error.message, "error") : []);
    if ("text" in reply) download(`${valueOf(configField("name")) || file || "signals"}.dbc`, reply.text);
  }

  get isText(): boolean {
    return valueOf(configField("source")) === "text";
  }

  get files(): string[] {
    const inputs = this.paths.find("input").toArray();
    return inputs.map((input) => input.value.trim()).filter(Boolean);
  }

  /** Of the file alone. */
  private get settings(): Record<string, unknown> {
    const encoding = valueOf(configField("encoding"));
    const j1939 = valueOf(configField("j1939"));
    const source = this.isText
      ? { source: "text", text: this.textSource.text }
      : { source: "file", files: this.files, encoding };
    return databaseSettings({ ...source, j1939, bus: this.buses.chosen, z: Reflect.get(this.node, "z") });
  }

  private describe(): Promise<Result> {
    if (!this.hasFile) return Promise.resolve(undefined);
    if (this.isText && !fitsRequest(this.textSource.text))
      return Promise.resolve(failure(t("server.tooLarge")));
    return describe({ settings: this.settings });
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
    const { form } = this;
    // The editor would otherwise take the file for a flow to import.
    form.on("dragenter dragover dragleave drop", (event) => {
      const transfer = (event.originalEvent as DragEvent | undefined)?.dataTransfer;
      if (!transfer?.types.includes("Files")) return true;
      form.toggleClass("can-dropping", event.type === "dragenter" || event.type === "dragover");
      if (event.type !== "drop") return false;
      this.showTab("can-file");
      configField("source").val("text").trigger("change").trigger("input");
      void this.textSource.read(transfer.files[0]);
      return false;
    });
  }
}
