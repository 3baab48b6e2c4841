import { wordsOf } from "../../src/gateway/register-table";
import type { MessageDescription } from "../../src/signals/description/description";
import { givesFramesOrAnswers } from "../editor/bus-or-wire";
import { followDatabaseField } from "../editor/database-field";
import { t } from "../editor/dom";
import { field, TOOL_PALETTE } from "../editor/form";
import { registerNode } from "../editor/register-node";
import { editRows, storedRows } from "../editor/row-list";
import { valueIn } from "../editor/setting-fields";
import { registerRow, type StoredRow } from "./editor/register-row";
import { SETTINGS } from "./settings";

function nextFreeAddress(rows: readonly StoredRow[]): number {
  const ends = rows.map(({ address, type = "uint16" }) => Number(address ?? NaN) + wordsOf(type));
  return Math.max(0, ...ends.filter(Number.isInteger));
}

/** Returns the function that gives the rows. */
function editTable(stored: StoredRow[]): () => StoredRow[] {
  const made: ReturnType<typeof registerRow>[] = [];
  let messages: readonly MessageDescription[] = [];
  let rowsNow = (): StoredRow[] => [];
  const rowOf = (row: StoredRow): JQuery => {
    row.address ??= String(nextFreeAddress(rowsNow()));
    const { view, offer } = registerRow(row);
    made.push({ view, offer });
    offer(messages);
    return view;
  };
  rowsNow = editRows(
    $("#can-registers"),
    stored.length > 0 ? stored : [{}],
    {},
    rowOf,
    t("rowName.registers"),
  );
  followDatabaseField((known) => {
    messages = known?.database.messages ?? [];
    for (const { offer } of made) offer(messages);
  });
  return rowsNow;
}

registerNode(SETTINGS, {
  ...TOOL_PALETTE,
  paletteLabel: "Modbus map",
  inputs: 1,
  outputs: 1,
  deployCheck: "with its database",
  readsWireFrom: givesFramesOrAnswers,
  label: ({ listen, port }) =>
    listen ? `Modbus on port ${port || String(SETTINGS.port.ifMissing)}` : "Modbus map",
  inputLabels: () => t("port.in"),
  outputLabels: (index) => t(index === 0 ? "port.writes" : "port.responses"),
  prepare: ({ registers }) => ({ registers: editTable(storedRows(SETTINGS.registers, registers)) }),
  outputCount(node) {
    const isSecondWired = RED.nodes.filterLinks({ source: node, sourcePort: 1 }).length > 0;
    return valueIn(field("listen")) === true && !isSecondWired ? 1 : 2;
  },
});
