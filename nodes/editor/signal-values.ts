import { getOwn } from "../../src/base/records";
import type { MessageDescription, SignalDescription } from "../../src/signals/description/description";
import { formatRanges } from "../../src/signals/description/multiplex";
import { joinParts, rangeText } from "./describe";
import { button, element, fillSelect, icon, t, valueOf } from "./dom";

export type Values = Record<string, string | number | boolean>;

function conditionText({ multiplex = {} }: SignalDescription): string {
  return Object.entries(multiplex)
    .map(([selector, ranges]) => t("values.when", { selector, ranges: formatRanges(ranges) }))
    .join(", ");
}

/** An input for a signal's value: a drop-down of its labels, where it has any, that also allows a number. */
export function valueInput(
  signal: SignalDescription | undefined,
  value: string,
  onChange: (value: string) => void,
): JQuery {
  const input = element("input")
    .attr({ type: "text", "aria-label": signal?.name ?? "" })
    .val(value);
  input.on("input", () => {
    onChange(valueOf(input));
  });
  const labels = [...new Set(Object.values(signal?.labels ?? {}))].filter((label) => label !== "");
  if (labels.length === 0) return element("span", "can-value-input", input);

  // Choices go by position, so that no label can be mistaken for one of the other two.
  const choices = [
    ["", ""] as const,
    ...labels.map((label, index) => [String(index), label] as const),
    ["number", t("values.number")] as const,
  ];
  const chosen = labels.includes(value) ? String(labels.indexOf(value)) : value && "number";
  const select = fillSelect(element("select").attr("aria-label", signal?.name ?? ""), choices, chosen);
  input.toggle(chosen === "number");
  select.on("change", () => {
    const choice = valueOf(select);
    input.val("").toggle(choice === "number");
    onChange(choice === "" ? "" : (labels[Number(choice)] ?? ""));
  });
  return element("span", "can-value-input", select, input);
}

/** A table in which to give values to a message's signals. Values of signals that it lacks stay, marked. */
export class SignalValues {
  private readonly entries: Map<string, Values[string]>;

  constructor(
    private readonly container: JQuery,
    values: Values | undefined,
    private readonly onChange: () => void,
  ) {
    this.entries = new Map(Object.entries(values ?? {}));
  }

  get values(): Values {
    return Object.fromEntries(this.entries);
  }

  /** Forgets the values that do not belong to this message. */
  keepOnly(message: MessageDescription | undefined): void {
    for (const name of this.entries.keys())
      if (!message?.signals.some((signal) => signal.name === name)) this.entries.delete(name);
  }

  show(message: MessageDescription | undefined): void {
    // Signals that share a name share their value.
    const signals = [...new Map(message?.signals.map((signal) => [signal.name, signal])).values()];
    const strays = [...this.entries.keys()].filter((name) => !signals.some((signal) => signal.name === name));
    const rows = [
      ...signals.map((signal) => this.signalRow(signal)),
      ...strays.map((name) => this.strayRow(name, message !== undefined)),
    ];
    this.container
      .empty()
      .append(rows.length > 0 ? element("div", "can-scroll", element("table", "can-table", ...rows)) : []);
  }

  private input(name: string, signal?: SignalDescription): JQuery {
    return valueInput(signal, String(getOwn(this.values, name) ?? ""), (value) => {
      if (value.trim() === "") this.entries.delete(name);
      else this.entries.set(name, value);
      this.onChange();
    });
  }

  private signalRow(signal: SignalDescription): JQuery {
    const facts = joinParts([signal.unit, rangeText(signal), conditionText(signal)]);
    const name = element("td", "can-name", signal.name).attr("title", signal.comment ?? signal.name);
    return element(
      "tr",
      "",
      name,
      element("td", "", this.input(signal.name, signal)),
      element("td", "can-summary", facts).attr("title", facts),
    );
  }

  private strayRow(name: string, isUnknown: boolean): JQuery {
    const remove = button(icon("times")).attr("aria-label", t("tree.remove"));
    const facts = element("td", "can-error", remove, isUnknown ? ` ${t("tree.unknown")}` : "");
    const row = element(
      "tr",
      "",
      element("td", "can-name", name),
      element("td", "", this.input(name)),
      facts,
    );
    remove.on("click", () => {
      this.entries.delete(name);
      row.remove();
      this.onChange();
    });
    return row;
  }
}
