import { isWholeNumber } from "../../../../src/base/numbers";
import type {
  Endian,
  MessageDescription,
  SignalDescription,
  SignalFormat,
} from "../../../../src/signals/description/description";
import { canSelect, formatRanges } from "../../../../src/signals/description/multiplex";
import type { ShownValue } from "../../../api";
import { layoutOf, type Span, spanOf } from "../../../editor/bit-span";
import { labelsText, valueCell } from "../../../editor/describe";
import { element, fillSelect, iconButton, t, toggleButton, valueOf } from "../../../editor/dom";
import { keyBox } from "../key-box";
import { markInputs } from "./field-labels";
import { boundInput, readLabels, readNumber, readRanges } from "./fields";
import { isPlaced, overlapping } from "./own-signals";
import { renameSignal } from "./rename-signal";

/** The names that makers' tables use. Those without a length take it from the field beside them. */
const TYPES = new Map<string, [SignalFormat, number?]>([
  ...[8, 16, 32, 64].flatMap((bits): [string, [SignalFormat, number]][] => [
    [`uint${bits}`, ["unsigned", bits]],
    [`int${bits}`, ["signed", bits]],
  ]),
  ["float32", ["float", 32]],
  ["float64", ["double", 64]],
  ["bit", ["unsigned", 1]],
  ["unsigned", ["unsigned"]],
  ["signed", ["signed"]],
  ["text", ["ascii"]],
]);

export const COLUMNS = [
  "name",
  "byte",
  "bit",
  "type",
  "bitLength",
  "endian",
  "factor",
  "offset",
  "unit",
  "value",
];

function typeOf({ format = "signed", bitLength }: SignalDescription): string {
  return (
    [...TYPES].find(([, [each, bits = bitLength]]) => each === format && bits === bitLength)?.[0] ??
    "unsigned"
  );
}

function select(name: string, choices: readonly (readonly [string, string])[], value: string): JQuery {
  const title = t(`own.${name}`);
  return fillSelect(element("select"), choices, value).attr({
    title,
    "aria-label": title,
    "data-field": name,
  });
}

function labelled(name: string, ...inputs: JQuery[]): JQuery {
  return element("label", "", element("span", "", t(`own.${name}`)), ...inputs);
}

/** One line of the table. It changes its signal as the user types, and the "input" events tell of that. */
export class SignalRow {
  readonly view: JQuery;
  readonly remove = iconButton("times", t("tree.remove"));
  private readonly span: Partial<Record<keyof Span, unknown>>;
  private readonly value = element("span", "can-own-value");
  private readonly warning = element("div", "can-error");
  private readonly selector: JQuery;
  private readonly cog: JQuery;

  constructor(
    readonly signal: SignalDescription,
    own: MessageDescription,
  ) {
    this.span = isPlaced(signal) ? spanOf(signal) : { bit: 0, bitLength: signal.bitLength };
    const type = select(
      "type",
      [...TYPES.keys()].map((name) => [name, name] as const),
      typeOf(signal),
    );
    const endian = select(
      "endian",
      ["little", "big"].map((name) => [name, t(`own.${name}`)] as const),
      signal.endian ?? "big",
    );
    const [byte, bit, bitLength] = ["byte", "bit", "bitLength"].map((name) =>
      boundInput(this.span, { name, read: readNumber }),
    ) as [JQuery, JQuery, JQuery];
    type.on("input", () => {
      const [format, bits = this.span.bitLength] = TYPES.get(valueOf(type)) ?? [];
      signal.format = format;
      this.span.bitLength = bits;
      bitLength.val(String(bits));
    });
    bitLength.on("input", () => type.val(typeOf({ ...signal, bitLength: Number(this.span.bitLength) })));
    for (const input of [byte, bit, type, bitLength, endian])
      input.on("input", () => this.place(valueOf(endian) as Endian));
    const rename = (name: unknown): void => renameSignal(own, signal, typeof name === "string" ? name : "");
    const [condition] = Object.entries(signal.multiplex ?? {});
    this.selector = select("selector", [], condition?.[0] ?? "");
    const details = element(
      "div",
      "can-own-details",
      labelled(
        "range",
        ...["min", "max"].map((name) =>
          boundInput(signal, { name, read: readNumber, placeholder: t(`own.${name}`) }),
        ),
      ),
      labelled(
        "labels",
        boundInput(signal, {
          name: "labels",
          read: readLabels,
          placeholder: "0 = Off, 1 = On",
          shown: typeof signal.labels === "object" ? labelsText(signal) : signal.labels,
        }),
      ),
      labelled("selector", this.selector, this.pagesInput(condition?.[1])),
      keyBox(signal.key === true, (isKey) => {
        if (isKey) signal.key = true;
        else delete signal.key;
      }),
    ).hide();
    this.cog = toggleButton("cog", t("own.details"), (isOn) => details.toggle(isOn));
    const cells = element(
      "div",
      "can-own-cells",
      boundInput(signal, { name: "name", take: rename }),
      ...[byte, bit, type, bitLength, endian],
      boundInput(signal, { name: "factor", read: readNumber, placeholder: "1" }),
      boundInput(signal, { name: "offset", read: readNumber, placeholder: "0" }),
      boundInput(signal, { name: "unit" }),
      this.value,
      this.cog,
      this.remove,
    );
    this.view = element("div", "can-own-signal", cells, this.warning, details);
  }

  /** After any change to the message. */
  refresh(message: MessageDescription): void {
    const names = overlapping(this.signal, message).map(({ name }) => name);
    this.warning.text(names.length > 0 ? t("own.overlaps", { names: names.join(", ") }) : "");
    const selectors = message.signals.filter((other) => other !== this.signal && canSelect(other));
    const [chosen = ""] = Object.keys(this.signal.multiplex ?? {});
    fillSelect(
      this.selector,
      [["", t("own.always")], ...selectors.map(({ name }) => [name, name] as const)],
      chosen,
    );
    this.selector.next().toggle(chosen !== "");
  }

  /** Marks these inputs as wrong, and opens the details if one lies there. */
  markWrong(inputs: readonly string[]): void {
    markInputs(this.view, inputs);
    const isInDetails = this.view.find(".can-own-details [aria-invalid]").length > 0;
    if (isInDetails && !this.cog.hasClass("selected")) this.cog.trigger("click");
  }

  showValue(value: ShownValue | undefined): void {
    this.value
      .empty()
      .append(value ? valueCell(value) : [])
      .attr("title", this.value.text());
  }

  private place(endian: Endian): void {
    const { byte, bit = 0, bitLength } = this.span;
    this.view.find("[data-field=bit]").toggleClass("input-error", !isWholeNumber(bit, 0, 7));
    if (!isWholeNumber(byte, 0, 65_534) || !isWholeNumber(bit, 0, 7))
      Object.assign(this.signal, { startBit: null, bitLength, endian });
    else if (isWholeNumber(bitLength, 1, Infinity))
      Object.assign(this.signal, layoutOf({ byte, bit, bitLength }, endian));
    // With a valid start, the error is about the length.
    else Object.assign(this.signal, { startBit: byte * 8 + bit, bitLength, endian });
  }

  private pagesInput(ranges: unknown): JQuery {
    const shown = Array.isArray(ranges) ? formatRanges(ranges as []) : (ranges ?? "0");
    const input = boundInput(
      {},
      { name: "pages", shown, placeholder: "1, 4 to 7", read: readRanges, take: () => undefined },
    );
    this.selector.add(input).on("input", () => {
      const selector = valueOf(this.selector);
      if (selector === "") delete this.signal.multiplex;
      else Object.assign(this.signal, { multiplex: { [selector]: readRanges(valueOf(input)) } });
    });
    return input;
  }
}
