import type { Database } from "../../../src/database/database";
import type { Failure } from "../../api";
import { joinParts } from "../../editor/describe";
import { element, icon, note, t } from "../../editor/dom";
import { baseName } from "../../editor/form";
import { MessageTree } from "../../editor/message-tree";
import type { KnownDatabase } from "../../editor/server";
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
  private readonly details = element("div", "can-details");
  private readonly tree: MessageTree;

  constructor(container: JQuery) {
    const tree = element("div");
    container.append(this.summary, tree, this.details);
    this.tree = new MessageTree(tree, {
      onSelect: (message, signal) => new MessageDetails(this.details, message, signal),
    });
  }

  show(result: KnownDatabase | Failure | undefined): void {
    const database = result && "database" in result ? result.database : undefined;
    this.summary.empty();
    this.details.empty();
    this.tree.show(database?.messages);
    if (result && "error" in result) this.summary.append(note(result.error.message, "error"));
    if (!database) return;
    this.summary.append(element("b", "", countsText(database)), warningsView(database));
    const [first] = database.messages;
    if (first) new MessageDetails(this.details, first, undefined);
  }
}
