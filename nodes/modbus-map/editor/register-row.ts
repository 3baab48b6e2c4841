import { REGISTER_COLUMNS, wordsOf } from "../../../src/gateway/register-table";
import type { MessageDescription } from "../../../src/signals/description/description";
import { element, t, valueOf } from "../../editor/dom";
import { offerMessages, offerSignals } from "../../editor/message-select";
import { columnField } from "../../editor/row-list";

/** As it is stored. Hand-written flows may have numbers. */
export type StoredRow = {
  signal?: string;
  sender?: string;
  address?: string | number;
  type?: string;
  wordOrder?: string;
  scale?: string | number;
  writable?: boolean;
};

function captioned(name: keyof StoredRow, input: JQuery): JQuery {
  return element("label", "", t(`column.registers.${name}`), input.attr("data-field", name));
}

/** The two lists behind `signal`. Returns the function that gives them a database. */
function signalChoice(container: JQuery, row: StoredRow): (messages: readonly MessageDescription[]) => void {
  const [messageSelect, signalSelect] = ["message", "signal"].map((name) =>
    element("select")
      .attr({ "data-field": name, "aria-label": t(`column.registers.${name}`) })
      .appendTo(container),
  ) as [JQuery, JQuery];
  const path = row.signal ?? "";
  const slash = (row.signal ?? "").indexOf("/");
  let chosen = offerMessages(messageSelect, [], t("rows.choose"), path.slice(0, Math.max(slash, 0)));
  offerSignals(signalSelect, undefined, t("chooseSignal"), path.slice(slash + 1));
  messageSelect.on("input", () => {
    const isKept = chosen()?.signals.some(({ name }) => name === valueOf(signalSelect));
    offerSignals(signalSelect, chosen(), t("chooseSignal"), isKept ? valueOf(signalSelect) : "");
  });
  container.on("input", () => {
    row.signal =
      valueOf(signalSelect) && [messageSelect, signalSelect].map(valueOf).filter(Boolean).join("/");
  });
  return (messages) => {
    chosen = offerMessages(messageSelect, messages, t("rows.choose"));
    offerSignals(signalSelect, chosen(), t("chooseSignal"));
  };
}

/** The view changes `row` as the user works. */
export function registerRow(row: StoredRow): {
  view: JQuery;
  offer: (messages: readonly MessageDescription[]) => void;
} {
  const fieldOf = (name: keyof StoredRow): JQuery =>
    columnField("registers", name, REGISTER_COLUMNS[name], row);
  const type = fieldOf("type");
  const wordOrder = fieldOf("wordOrder");
  const showOrder = (): void => void wordOrder.prop("disabled", wordsOf(valueOf(type)) === 1);
  const writable = element("input")
    .attr("type", "checkbox")
    .prop("checked", String(row.writable) === "true");
  const signal = element("div", "can-register-signal");
  type.on("input", showOrder);
  writable.on("input", () => (row.writable = writable.prop("checked") === true));
  showOrder();
  const fields = { address: fieldOf("address"), type, wordOrder, scale: fieldOf("scale"), writable };
  const labelled = Object.entries(fields).map(([name, input]) => captioned(name as keyof StoredRow, input));
  const offer = signalChoice(signal, row);
  signal.append(fieldOf("sender"));
  return { view: element("div", "can-register", signal, ...labelled), offer };
}
