import { REGISTER_TYPES, WORD_ORDERS } from "../../../src/gateway/register-table";
import type { MessageDescription } from "../../../src/signals/description/description";
import { element, fillSelect, t, textInput, valueOf } from "../../editor/dom";
import { offerMessages, offerSignals } from "../../editor/message-select";

/** As it is stored. Hand-written flows may have numbers. */
export interface StoredRow {
  signal?: string;
  address?: string | number;
  type?: string;
  wordOrder?: string;
  scale?: string | number;
  writable?: boolean;
}

function captioned(name: keyof StoredRow, input: JQuery): JQuery {
  return element("label", "", t(`register.${name}`), input.attr("data-field", name));
}

/** The two lists behind `signal`. Returns the function that gives them a database. */
function signalChoice(container: JQuery, row: StoredRow): (messages: readonly MessageDescription[]) => void {
  const [messageSelect, signalSelect] = ["message", "signal"].map((name) =>
    element("select")
      .attr({ "data-field": name, "aria-label": t(`register.${name}`) })
      .appendTo(container),
  ) as [JQuery, JQuery];
  const path = row.signal ?? "";
  const slash = (row.signal ?? "").indexOf("/");
  let chosen = offerMessages(messageSelect, [], t("rows.choose"), path.slice(0, Math.max(slash, 0)));
  offerSignals(signalSelect, undefined, t("register.choose"), path.slice(slash + 1));
  messageSelect.on("input", () => {
    const isKept = chosen()?.signals.some(({ name }) => name === valueOf(signalSelect));
    offerSignals(signalSelect, chosen(), t("register.choose"), isKept ? valueOf(signalSelect) : "");
  });
  container.on("input", () => {
    row.signal =
      valueOf(signalSelect) && [messageSelect, signalSelect].map(valueOf).filter(Boolean).join("/");
  });
  return (messages) => {
    chosen = offerMessages(messageSelect, messages, t("rows.choose"));
    offerSignals(signalSelect, chosen(), t("register.choose"));
  };
}

/** The view changes `row` as the user works. */
export function registerRow(row: StoredRow): {
  view: JQuery;
  offer: (messages: readonly MessageDescription[]) => void;
} {
  const text = (name: "address" | "scale", placeholder: string): JQuery => {
    const input = textInput(t(`register.${name}`), String(row[name] ?? ""), placeholder);
    return input.on("input", () => (row[name] = valueOf(input).trim()));
  };
  const choice = (name: "type" | "wordOrder", values: readonly [string, ...string[]]): JQuery => {
    const texts = values.map((value) => [value, t(`${name}.${value}`)] as const);
    const select = fillSelect(element("select"), texts, row[name] ?? values[0]);
    return select.on("input", () => (row[name] = valueOf(select)));
  };
  const type = choice("type", REGISTER_TYPES);
  const wordOrder = choice("wordOrder", WORD_ORDERS);
  const showOrder = (): void => void wordOrder.prop("disabled", valueOf(type).endsWith("16"));
  const writable = element("input")
    .attr("type", "checkbox")
    .prop("checked", String(row.writable) === "true");
  const signal = element("div", "can-register-signal");
  type.on("input", showOrder);
  writable.on("input", () => (row.writable = writable.prop("checked") === true));
  showOrder();
  const fields = { address: text("address", ""), type, wordOrder, scale: text("scale", "1"), writable };
  const labelled = Object.entries(fields).map(([name, input]) => captioned(name as keyof StoredRow, input));
  return { view: element("div", "can-register", signal, ...labelled), offer: signalChoice(signal, row) };
}
