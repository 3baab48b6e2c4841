import { holdsAllOf, typeFor } from "../../../src/gateway/register-fit";
import { REGISTER_COLUMNS, REGISTER_TYPES, wordsOf } from "../../../src/gateway/register-table";
import type { MessageDescription, SignalDescription } from "../../../src/signals/description/description";
import { element, note, t, valueOf } from "../../editor/dom";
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

interface SignalChoice {
  offer(messages: readonly MessageDescription[]): void;
  chosen(): SignalDescription | undefined;
}

/** The two lists behind `signal`. */
function signalChoice(container: JQuery, row: StoredRow): SignalChoice {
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
  return {
    offer(messages): void {
      chosen = offerMessages(messageSelect, messages, t("rows.choose"));
      offerSignals(signalSelect, chosen(), t("chooseSignal"));
    },
    chosen: () => chosen()?.signals.find(({ name }) => name === valueOf(signalSelect)),
  };
}

/** Keeps the type in step with the signal and the scale until the user chooses one. Returns the function that judges it. */
function followFit(view: JQuery, type: JQuery, row: StoredRow, choice: SignalChoice): () => void {
  const warning = note("", "error").addClass("can-register-fit").appendTo(view);
  const isNew = !row.signal;
  let isChosen = false;
  const scale = (): number => Number(row.scale ?? "") || 1;
  const fits = (): boolean => {
    const signal = choice.chosen();
    const current = REGISTER_TYPES.find((each) => each === valueOf(type));
    return !signal || !current || holdsAllOf(current, signal, scale());
  };
  const judge = (): void => void warning.text(fits() ? "" : t("doesNotFit"));
  view.on("input", ({ target }) => {
    const signal = choice.chosen();
    const field = $(target).attr("data-field") ?? "";
    isChosen ||= field === "type";
    const mayChange = !isChosen && ["message", "signal", "scale"].includes(field) && (isNew || !fits());
    // Only the field's own handlers, since this is not the user's choice.
    if (signal && mayChange) type.val(typeFor(signal, scale())).triggerHandler("input");
    judge();
  });
  return judge;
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
  const choice = signalChoice(signal, row);
  const view = element("div", "can-register", signal.append(fieldOf("sender")), ...labelled);
  const judgeFit = followFit(view, type, row, choice);
  const offer = (messages: readonly MessageDescription[]): void => {
    choice.offer(messages);
    judgeFit();
  };
  return { view, offer };
}
