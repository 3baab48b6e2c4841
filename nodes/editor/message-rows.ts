import type { Setting } from "../../src/base/setting-declarations";
import { CHOICE_SETTINGS } from "../../src/cyclic/settings";
import type { MessageDescription } from "../../src/signals/description/description";
import { sendersOf } from "../../src/signals/description/send-type";
import { fillSelect, t, valueOf } from "./dom";
import { field } from "./form";
import { MessageRow, type RowSettings } from "./message-row";
import { storedRows } from "./row-list";

interface MessageChoice {
  ecu?: string;
  messages?: unknown;
}

function rowsOf({ messages }: MessageChoice): RowSettings[] {
  return storedRows(CHOICE_SETTINGS.messages, messages);
}

/** The ECU and the messages that are chosen, for a label. */
export function chosenNames(node: MessageChoice): string[] {
  return [node.ecu ?? "", ...rowsOf(node).map(({ message }) => String(message ?? ""))].filter(Boolean);
}

/** The `ecu` and `messages` settings of can-cyclic and can-watch. */
export class MessageRows {
  private readonly list = $("#can-messages");
  private readonly ecu = field("ecu");
  private messages: readonly MessageDescription[] = [];
  private listener: (() => void) | undefined;

  constructor(declared: Setting, node: MessageChoice) {
    this.offer();
    this.list.editableList({
      height: "auto",
      removable: true,
      addButton: t("rowName.messages"),
      addItem: (container: JQuery, _index: number, stored: RowSettings) => {
        const row = new MessageRow(declared.rows?.columns ?? {}, stored);
        container.addClass("can-list-row").data("row", row).append(row.view);
        row.offer(this.messages);
        this.listener?.();
      },
      removeItem: () => this.listener?.(),
    });
    for (const row of rowsOf(node)) this.list.editableList("addItem", row);
  }

  /** Rows at the end that have no message yet are left out. */
  get settings(): RowSettings[] {
    const all = this.rows.map(({ settings }) => settings);
    return all.slice(0, all.findLastIndex(({ message }) => message !== undefined) + 1);
  }

  /** Sets a tick box in the row of a message, which gets a row if it has none. */
  tick(message: string, column: string): void {
    const row = this.rows.find(({ settings }) => settings.message === message);
    if (row) row.tick(column);
    else this.list.editableList("addItem", { message, [column]: true });
  }

  /** `listener` is called after the ECU or a row has changed. */
  onChange(listener: () => void): void {
    this.listener = listener;
    this.list.add(this.ecu).on("input", listener);
  }

  offer(messages: readonly MessageDescription[] = []): void {
    this.messages = messages;
    const ecus = [...new Set(messages.flatMap(sendersOf))].sort().map((ecu) => [ecu, ecu] as const);
    fillSelect(this.ecu, [["", t("rows.noEcu")], ...ecus], valueOf(this.ecu));
    for (const row of this.rows) row.offer(messages);
  }

  private get rows(): MessageRow[] {
    return this.list
      .find(".can-list-row")
      .toArray()
      .map((container) => $(container).data("row") as MessageRow);
  }
}
