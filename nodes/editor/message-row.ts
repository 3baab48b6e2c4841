import type { MessageDescription } from "../../src/signals/description/description";
import { periodOf } from "../../src/signals/description/send-type";
import { button, element, fillSelect, icon, t, valueOf } from "./dom";
import { offerMessages, offerSignals } from "./message-select";
import { SignalValues, type Values } from "./signal-values";

/** A row of the `messages` setting of the rig's nodes. */
export type RowSettings = { message?: string | number; values?: Values } & Record<string, unknown>;

const ALGORITHMS = ["xor", "sum", "crc8", "e2e1", "e2e2", "e2e5", "e2e11"];

/** The algorithms that use each setting. */
const USED_BY: Record<string, string[]> = {
  counterMax: ["", "xor", "sum", "crc8"],
  checksum: ALGORITHMS,
  polynomial: ["crc8"],
  init: ["xor", "sum", "crc8"],
  xorOut: ["xor", "sum", "crc8"],
  reflect: ["crc8"],
  dataId: ["e2e1", "e2e5", "e2e11"],
  dataIdMode: ["e2e1", "e2e11"],
  dataIdList: ["e2e2"],
};

/** One message with its cycle time and, folded away, its counter, checksum and (for a sender) values. */
export class MessageRow {
  readonly view: JQuery;
  private readonly inputs = new Map<string, JQuery>();
  private readonly table: SignalValues | undefined;
  private shownMessage: MessageDescription | undefined;
  private chosenMessage: () => MessageDescription | undefined;

  constructor(
    private readonly stored: RowSettings,
    isSender: boolean,
  ) {
    const message = this.select("message", []);
    const cycleTime = this.text("cycleTime", "");
    const details = element(
      "div",
      "can-row-details",
      isSender ? this.labelled("rotate", this.checkbox("rotate")) : undefined,
      this.labelled("counter", this.select("counter", [])),
      this.labelled("counterMax", this.text("counterMax", t("rows.automatic"))),
      this.labelled(
        "algorithm",
        this.select("algorithm", [
          ["", t("rows.none")],
          ...ALGORITHMS.map((name) => [name, t(`rows.algorithms.${name}`)] as const),
        ]),
      ),
      this.labelled("checksum", this.select("checksum", [])),
      this.labelled("polynomial", this.text("polynomial", "0x1D")),
      this.labelled("init", this.text("init", "")),
      this.labelled("xorOut", this.text("xorOut", "")),
      this.labelled("reflect", this.checkbox("reflect")),
      this.labelled("dataId", this.text("dataId", "0x123")),
      this.labelled(
        "dataIdMode",
        this.select(
          "dataIdMode",
          ["both", "alternating", "low", "nibble"].map(
            (mode) => [mode === "both" ? "" : mode, t(`rows.modes.${mode}`)] as const,
          ),
        ),
      ),
      this.labelled("dataIdList", this.text("dataIdList", t("rows.dataIdListHint"))),
    ).hide();
    if (isSender) {
      const values = element("div");
      details.append(element("div", "can-hint", t("rows.values")), values);
      this.table = new SignalValues(values, stored.values, () => undefined);
    }
    const toggle = button(icon("cog"), ` ${t("rows.details")}`).on("click", () => details.toggle());
    this.view = element(
      "div",
      "can-message-row",
      element("div", "can-row-head", message, cycleTime.addClass("can-cycle-time"), toggle),
      details,
    );
    this.chosenMessage = (): undefined => undefined;

    message.on("input", () => {
      const chosen = this.chosenMessage();
      // One that the database has lost was probably renamed. What does not fit the new one then stays in sight.
      if (this.shownMessage) this.table?.keepOnly(chosen);
      for (const input of this.shownMessage ? [this.input("counter"), this.input("checksum")] : [])
        if (!chosen?.signals.some(({ name }) => name === valueOf(input))) input.val("");
      this.showMessage();
    });
    this.input("algorithm").on("input", () => this.showAlgorithm());
  }

  get settings(): RowSettings {
    const entries = [...this.inputs]
      .filter(([name]) => this.isUsed(name))
      .map(
        ([name, input]) =>
          [name, input.is(":checkbox") ? input.prop("checked") === true : valueOf(input).trim()] as const,
      );
    const values = this.table?.values ?? {};
    return {
      ...Object.fromEntries(entries.filter(([, value]) => value)),
      ...(Object.keys(values).length > 0 && { values }),
    };
  }

  offer(messages: readonly MessageDescription[]): void {
    this.chosenMessage = offerMessages(this.input("message"), messages, t("rows.choose"));
    this.showMessage();
  }

  private showMessage(): void {
    const message = (this.shownMessage = this.chosenMessage());
    const period = message && periodOf(message);
    this.input("cycleTime").attr({
      placeholder: message ? (period ? `${period} ms` : t("rows.notCyclic")) : t("rows.cycleTime"),
      title: t("rows.cycleTime"),
    });
    this.input("rotate")
      .parent()
      .toggle(message?.signals.some(({ multiplex }) => multiplex) ?? true);
    this.table?.show(message);
    this.showAlgorithm();
  }

  private showAlgorithm(): void {
    const algorithm = valueOf(this.input("algorithm"));
    for (const name of Object.keys(USED_BY)) this.input(name).parent().toggle(this.isUsed(name));
    for (const name of ["counter", "checksum"])
      offerSignals(
        this.input(name),
        this.chosenMessage(),
        t(algorithm.startsWith("e2e") ? "rows.standard" : "rows.none"),
      );
    this.input("init")
      .add(this.input("xorOut"))
      .attr("placeholder", algorithm === "crc8" ? "0xFF" : "0");
  }

  private isUsed(name: string): boolean {
    return USED_BY[name]?.includes(valueOf(this.input("algorithm"))) ?? true;
  }

  private input(name: string): JQuery {
    return this.inputs.get(name) ?? $();
  }

  private storedText(name: string): string {
    const value = this.stored[name];
    if (typeof value === "number") return name === "message" ? `0x${value.toString(16)}` : String(value);
    if (Array.isArray(value))
      return value.map((byte) => Number(byte).toString(16).padStart(2, "0")).join(" ");
    // These are the defaults, which the drop-downs hold as blank.
    return typeof value === "string" &&
      `${name}=${value}` !== "algorithm=none" &&
      `${name}=${value}` !== "dataIdMode=both"
      ? value
      : "";
  }

  private keep(name: string, input: JQuery): JQuery {
    this.inputs.set(name, input);
    return input.attr("name", name);
  }

  private text(name: string, placeholder: string): JQuery {
    return this.keep(name, element("input").attr({ type: "text", placeholder }).val(this.storedText(name)));
  }

  private checkbox(name: string): JQuery {
    return this.keep(
      name,
      element("input")
        .attr("type", "checkbox")
        .prop("checked", this.stored[name] === true),
    );
  }

  private select(name: string, choices: readonly (readonly [string, string])[]): JQuery {
    return this.keep(name, fillSelect(element("select"), choices, this.storedText(name)));
  }

  private labelled(name: string, input: JQuery): JQuery {
    return input.is(":checkbox")
      ? element("label", "", element("span"), input, t(`rows.${name}`))
      : element("label", "", element("span", "", t(`rows.${name}`)), input);
  }
}
