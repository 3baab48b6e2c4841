import type { EditorNodeProperties } from "node-red";
import { CanError, orError } from "../../src/base/errors";
import { Settings } from "../../src/base/settings";
import { readRegisterTable } from "../../src/gateway/register-table";
import type { MessageDescription } from "../../src/signals/description/description";
import { followDatabaseField } from "../editor/database-field";
import { checkedAtDeploy, showDeployProblem } from "../editor/deploy-check";
import { note, t } from "../editor/dom";
import {
  field,
  FRESHNESS_DEFAULTS,
  listOf,
  optionalNumber,
  portDefaults,
  showDefaults,
  showRowsByChoice,
  TOOL_PALETTE,
} from "../editor/form";
import { preselecting } from "../editor/preselect";
import { editRows } from "../editor/row-list";
import { registerRow, type StoredRow } from "./editor/register-row";

interface Properties extends EditorNodeProperties {
  bus?: string;
  database: string;
  registers?: StoredRow[];
  sendWrites?: boolean;
  listen?: boolean;
  host?: string;
  port?: string;
  maxConnections?: string;
  unitId?: string;
  staleAfter?: string;
  source?: string;
}

function nextFreeAddress(rows: readonly StoredRow[]): number {
  const ends = rows.map(
    ({ address, type = "uint16" }) => Number(address ?? NaN) + (type.endsWith("16") ? 1 : 2),
  );
  return Math.max(0, ...ends.filter(Number.isInteger));
}

/** Returns the function that gives the rows. */
function editTable(stored: StoredRow[]): () => StoredRow[] {
  const list = $("#can-registers");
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
  rowsNow = editRows(list, stored.length > 0 ? stored : [{}], {}, rowOf, t("register.add"));
  list.on("input", () => {
    const table = orError(() =>
      readRegisterTable(new Settings({ registers: rowsNow().filter(({ signal }) => signal) })),
    );
    const isShown = table instanceof CanError && table.details !== undefined;
    $("#can-table-problem")
      .empty()
      .append(isShown ? [note(table.message, "error")] : []);
  });
  followDatabaseField((known) => {
    messages = known?.database.messages ?? [];
    for (const { offer } of made) offer(messages);
  });
  return rowsNow;
}

let rowsOfDialog: (() => StoredRow[]) | undefined;

const preselect = preselecting(["bus", "database"]);

RED.nodes.registerType<Properties>("modbus-map", {
  ...TOOL_PALETTE,
  icon: "modbus-map.svg",
  paletteLabel: "Modbus map",
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: "" },
    bus: { value: "", type: "can-bus", required: false },
    database: { value: "", type: "can-dbc", required: true },
    registers: {
      value: [],
      validate: checkedAtDeploy(({ sendWrites, bus }: Properties) =>
        sendWrites && !bus ? t("invalid.bus") : undefined,
      ),
    },
    sendWrites: { value: false },
    listen: { value: true },
    host: { value: "" },
    port: { value: "", validate: optionalNumber(1, 65535) },
    maxConnections: { value: "", validate: optionalNumber(1, 1000) },
    unitId: { value: "", validate: optionalNumber(0, 255) },
    ...FRESHNESS_DEFAULTS,
    ...portDefaults({ outputs: 1 }),
  },
  label() {
    return this.name || (this.listen ? `Modbus on port ${this.port || 5020}` : "Modbus map");
  },
  inputLabels: () => t("port.in"),
  outputLabels: (index: number) => t(index === 0 ? "port.writes" : "port.responses"),
  onadd() {
    preselect.onAdd(this);
  },
  oneditprepare() {
    preselect.inDialog(this);
    showDeployProblem(this);
    showDefaults(this, field, { listen: false });
    showRowsByChoice();
    rowsOfDialog = editTable(listOf(this.registers));
  },
  oneditsave() {
    this.registers = rowsOfDialog?.();
    const isSecondWired = RED.nodes.filterLinks({ source: this, sourcePort: 1 }).length > 0;
    field("outputs").val(field("listen").prop("checked") && !isSecondWired ? 1 : 2);
  },
});
