import type { Database } from "../../../src/database/database";
import type { MessageDescription, SignalDescription } from "../../../src/signals/description/description";
import { canBeKey } from "../../../src/signals/description/key";
import type { Failure } from "../../api";
import { joinParts } from "../../editor/describe";
import { button, element, icon, note, t } from "../../editor/dom";
import { baseName } from "../../editor/form";
import { MessageTree } from "../../editor/message-tree";
import type { KnownDatabase } from "../../editor/server";
import type { FileKeys } from "./file-keys";
import { keyBox, keyIcon, updateKeyIcons } from "./key-box";
import { MessageDetails } from "./message-details";

const MOST_WARNINGS_SHOWN = 500;

function countsText({ messages, nodes }: Database): string {
  const signals = messages.reduce((count, message) => count + message.signals.length, 0);
  return joinParts([
    t("count.messages", { count: messages.length }),
    t("count.signals", { count: signals }),
    nodes.length > 0 && t("count.nodes", { count: nodes.length }),
  ]);
}

function warningsView({ warnings }: Database): JQuery[] {
  if (warnings.length === 0) return [];
  const rows = warnings.slice(0, MOST_WARNINGS_SHOWN).map(({ file, line, text }) => {
    const place = joinParts([file && baseName(file), t("line", { line })]);
    return element("div", "", element("span", "can-summary", `${place} `), text);
  });
  if (warnings.length > rows.length)
    rows.push(note(t("moreWarnings", { count: warnings.length - rows.length })));
  const title = element(
    "summary",
    "",
    icon("warning"),
    ` ${t("count.warnings", { count: warnings.length })}`,
  );
  return [
    element("details", "can-warnings", title, element("div", "can-scroll", ...rows)).prop(
      "open",
      warnings.length <= 3,
    ),
  ];
}

/** What a database holds: counts, warnings, the tree, and the layout of the selected message. */
export class DatabaseView {
  private readonly summary = element("div", "can-database-summary");
  private readonly misfits = element("div");
  private readonly details = element("div", "can-details");
  private readonly tree: MessageTree;

  constructor(
    private readonly container: JQuery,
    private readonly keys: FileKeys,
  ) {
    const tree = element("div");
    container.append(this.summary, this.misfits, tree, this.details);
    this.tree = new MessageTree(tree, {
      decorate: (_message, signal) => (signal ? keyIcon(signal) : $()),
      onSelect: (message, signal) => this.showDetails(message, signal),
    });
  }

  show(result: KnownDatabase | Failure | undefined): void {
    const database = result && "database" in result ? result.database : undefined;
    this.keys.applyTo(database?.messages ?? []);
    this.summary.empty();
    this.misfits.empty();
    this.details.empty();
    this.tree.show(database?.messages.length ? database.messages : undefined);
    // Of a file that cannot be read, it is not known whether the keys fit.
    if (result && "error" in result) this.summary.append(note(result.error.message, "error"));
    else this.showKeys();
    if (!database) return;
    const isEmpty = database.messages.length === 0;
    const headline = isEmpty ? note(t("noMessages"), "error") : element("b", "", countsText(database));
    this.summary.append(headline, warningsView(database));
    const [first] = database.messages;
    if (first) this.showDetails(first, undefined);
  }

  private showDetails(message: MessageDescription, chosen: SignalDescription | undefined): void {
    new MessageDetails(this.details, message, chosen, (signal) => {
      if (!canBeKey(signal)) return undefined;
      return keyBox(signal.key === true, (isKey) => {
        this.keys.choose(message, signal, isKey);
        this.showKeys();
      });
    });
  }

  private showKeys(): void {
    const rows = this.keys.misfits.map((misfit) => {
      const remove = button(t("key.remove")).on("click", () => {
        this.keys.remove(misfit);
        this.showKeys();
      });
      const text = `${misfit.id}, ${misfit.signal}: ${t("key.misfit")} ${misfit.cause}.`;
      return element("div", "can-key-misfit", note(text, "error"), remove);
    });
    this.misfits.empty().append(rows);
    updateKeyIcons(this.container);
  }
}
