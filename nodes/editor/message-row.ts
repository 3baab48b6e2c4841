import type { Declarations, DeclaredSettings, Setting } from "../../src/base/setting-declarations";
import { isProfile, PROTECTION_SETTINGS } from "../../src/cyclic/protection-settings";
import type { MessageDescription } from "../../src/signals/description/description";
import { periodOf } from "../../src/signals/description/send-type";
import { button, element, icon, optionalText, t, valueOf } from "./dom";
import { offerMessages, offerSignals } from "./message-select";
import { blankOf, declarationIn, offerChoices, showValue, textOf, valueIn } from "./setting-fields";
import { beforeDeploy, ifKnown, isStray } from "./setting-problems";
import { SignalValues, type Values } from "./signal-values";

/** A row of the `messages` setting of can-cyclic and can-watch. */
export type RowSettings = { message?: string | number; values?: Values } & Record<string, unknown>;

const HEAD_COLUMNS = ["message", "cycleTime"];
const SIGNAL_COLUMNS = ["counter", "checksum"];

function inputFor(column: string, { kind, choices }: Setting): JQuery {
  if (choices || SIGNAL_COLUMNS.includes(column)) return element("select");
  return element("input").attr("type", kind === "flag" ? "checkbox" : "text");
}

function labelled(column: string, input: JQuery): JQuery {
  const title = t(`column.messages.${column}`);
  return input.is(":checkbox")
    ? element("label", "", element("span"), input, title)
    : element("label", "", element("span", "", title), input);
}

/** One message with its cycle time and, folded away, its counter, checksum and (for a sender) values. */
export class MessageRow {
  readonly view: JQuery;
  private readonly inputs = new Map<string, JQuery>();
  /** The columns that are set although they are not on offer. They stay in sight, since a deploy reads them. */
  private readonly strays: string[];
  private readonly table: SignalValues | undefined;
  private shownMessage: MessageDescription | undefined;
  private chosenMessage = (): MessageDescription | undefined => undefined;

  constructor(
    private readonly columns: Declarations,
    stored: RowSettings,
  ) {
    const settings = beforeDeploy(columns, stored);
    this.strays = Object.keys(columns).filter((column) => isStray(settings, column));
    const details = element("div", "can-row-details").hide();
    for (const [column, declared] of Object.entries(columns)) {
      if (declared.kind === "special") continue;
      const setting = declarationIn(settings, column, declared);
      const input = inputFor(column, setting).attr({ name: column, "data-field": column });
      showValue(input, setting, `choices.messages.${column}`, stored[column]);
      this.inputs.set(column, input);
      if (!HEAD_COLUMNS.includes(column)) details.append(labelled(column, input));
    }
    if ("values" in columns) {
      const values = element("div");
      details.append(element("div", "can-hint", t("column.messages.values")), values);
      this.table = new SignalValues(values, stored.values, () => undefined);
    }
    const toggle = button(icon("cog"), ` ${t("rows.details")}`).on("click", () => details.toggle());
    const cycleTime = this.input("cycleTime").addClass("can-cycle-time");
    const head = element("div", "can-row-head", this.input("message"), cycleTime, toggle);
    this.view = element("div", "can-message-row", head, details);

    this.input("message").on("input", () => this.changeMessage());
    for (const column of ["counter", "algorithm"])
      this.input(column).on("input", () => this.showProtection());
  }

  /** Only what counts, and differs from a missing one. */
  get settings(): RowSettings {
    const { entered } = this;
    const settings = beforeDeploy(this.columns, entered);
    const kept = Object.entries(this.columns)
      .filter(([column]) => this.inputs.has(column) && this.isShown(settings, column))
      .filter(([column, declared]) => entered[column] !== blankOf(declarationIn(settings, column, declared)))
      .map(([column]) => [column, entered[column]] as const);
    const values = this.table?.values ?? {};
    return { ...Object.fromEntries(kept), ...(Object.keys(values).length > 0 && { values }) };
  }

  offer(messages: readonly MessageDescription[]): void {
    this.chosenMessage = offerMessages(this.input("message"), messages, t("rows.choose"));
    this.showMessage();
  }

  tick(column: string): void {
    this.input(column).prop("checked", true).trigger("input");
  }

  private get entered(): Record<string, unknown> {
    const entries = [...this.inputs].map(([column, input]) => {
      const value = valueIn(input);
      return [column, typeof value === "string" ? value.trim() : value] as const;
    });
    return Object.fromEntries(entries);
  }

  private changeMessage(): void {
    const chosen = this.chosenMessage();
    // One that the database has lost was probably renamed. What does not fit the new one then stays in sight.
    if (this.shownMessage) {
      this.table?.keepOnly(chosen);
      for (const input of SIGNAL_COLUMNS.map((column) => this.input(column)))
        if (!chosen?.signals.some(({ name }) => name === valueOf(input))) input.val("");
    }
    this.showMessage();
  }

  private showMessage(): void {
    const message = (this.shownMessage = this.chosenMessage());
    const period = message && periodOf(message);
    const title = t("column.messages.cycleTime");
    const ofDatabase = period ? `${period} ms` : t("rows.notCyclic");
    this.input("cycleTime").attr({ placeholder: message ? ofDatabase : title, title });
    this.input("rotate")
      .parent()
      .toggle(message?.signals.some(({ multiplex }) => multiplex) ?? true);
    this.table?.show(message);
    this.showProtection();
  }

  private showProtection(): void {
    const settings = beforeDeploy(this.columns, this.entered);
    const noSignal = t(isProfile(valueOf(this.input("algorithm"))) ? "rows.standard" : "rows.none");
    for (const [column, declared] of Object.entries(PROTECTION_SETTINGS)) {
      const input = this.input(column);
      const setting = declarationIn(settings, column, declared);
      input.parent().toggle(this.isShown(settings, column));
      if (SIGNAL_COLUMNS.includes(column)) offerSignals(input, this.chosenMessage(), noSignal);
      else if (setting.choices) offerChoices(input, setting, `choices.messages.${column}`, valueOf(input));
      else if (!input.is(":checkbox"))
        input.attr(
          "placeholder",
          optionalText(`placeholder.messages.${column}`) ?? textOf(setting, setting.ifMissing),
        );
    }
  }

  private isShown(settings: DeclaredSettings, column: string): boolean {
    return this.strays.includes(column) || (ifKnown(() => settings.isOffered(column)) ?? true);
  }

  private input(column: string): JQuery {
    return this.inputs.get(column) ?? $();
  }
}
