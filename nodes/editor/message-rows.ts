import type { MessageDescription } from "../../src/signals/description/description";
import { sendersOf } from "../../src/signals/description/send-type";
import { fillSelect, t, valueOf } from "./dom";
import { field, listOf } from "./form";
import { MessageRow, type RowSettings } from "./message-row";

export interface RigProperties {
  ecu?: string;
  messages?: (RowSettings | string | number)[];
}

function rowsOf({ messages }: RigProperties): RowSettings[] {
  return listOf(messages).map((row) => (typeof row === "object" ? row : { message: row }));
}

/** The ECU and the messages that are chosen, for a label. */
export function chosenNames(node: RigProperties): string[] {
  return [node.ecu ?? "", ...rowsOf(node).map(({ message }) => String(message ?? ""))].filter(Boolean);
}

/** The `ecu` and `messages` settings of the rig's nodes. */
export class MessageRows {
  private readonly list = $("#can-message-rows");
  private readonly rows = new Set<MessageRow>();
  private messages: readonly MessageDescription[] = [];

  constructor(node: RigProperties, isSender: boolean) {
    fillSelect(field("ecu"), [["", t("rows.noEcu")]], node.ecu ?? "");
    this.list.editableList({
      height: "auto",
      removable: true,
      addButton: t("rows.add"),
      addItem: (container: JQuery, _index: number, stored: RowSettings) => {
        const row = new MessageRow(stored, isSender);
        this.rows.add(row);
        container.append(row.view);
        row.offer(this.messages);
      },
    });
    for (const row of rowsOf(node)) this.list.editableList("addItem", { ...row });
  }

  get settings(): RowSettings[] {
    const present = [...this.rows].filter(({ view }) => view[0]?.isConnected);
    return present.map(({ settings }) => settings).filter(({ message }) => message !== undefined);
  }

  offer(messages: readonly MessageDescription[] = []): void {
    this.messages = messages;
    const ecus = new Set(messages.flatMap(sendersOf));
    fillSelect(
      field("ecu"),
      [["", t("rows.noEcu")], ...[...ecus].sort().map((ecu) => [ecu, ecu] as const)],
      valueOf(field("ecu")),
    );
    for (const row of this.rows) row.offer(messages);
  }
}
