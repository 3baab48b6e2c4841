import type { CanError } from "../../src/base/errors";
import type { Declarations, DeclaredSettings, Setting } from "../../src/base/setting-declarations";
import { Settings } from "../../src/base/settings";
import { describeField, labelOf, variantOf } from "../setting-labels";
import { note, optionalText, valueOf } from "./dom";
import { LISTED_ROWS } from "./row-list";
import { blankOf, declarationIn, offerChoices, showValue, textOf, valueIn } from "./setting-fields";
import { beforeDeploy, ifKnown, isStray, problemsOf } from "./setting-problems";

/** For each setting that has an editor of its own, the function that gives its value. */
export type Editors = Partial<Record<string, () => unknown>>;

/** What Node-RED's list of config nodes holds when none is chosen. */
export const NO_CONFIG_NODE = "_ADD_";

export function problemText(problem: CanError, settings: DeclaredSettings): string {
  return ifKnown(() => describeField(problem, optionalText, settings)) ?? problem.message;
}

/** An open dialog. It shows the rows that count, and says what is wrong with those that have no single field. */
export class Dialog {
  private readonly form = $(`#${NODE_TYPE}-form`);
  private editors: Editors = {};
  /** Those that are set although they are not on offer. They stay in sight, since a deploy reads them. */
  private readonly strays: Set<string>;
  /** The declaration by which each field was last labelled. */
  private readonly labelled = new Map<string, Setting>();

  constructor(
    private readonly declared: Declarations,
    readonly node: object,
    private readonly idPrefix: string,
  ) {
    const stored = beforeDeploy(declared, node);
    this.strays = new Set(Object.keys(declared).filter((key) => isStray(stored, key)));
    for (const [key, each] of Object.entries(declared)) {
      if (each.kind === "reference") continue;
      const setting = declarationIn(stored, key, each);
      const plain = new Settings(node);
      showValue(this.field(key), setting, key, plain.raw(key) ?? setting.implied?.(plain));
    }
  }

  /** Node-RED clears the form's data when it removes the dialog. */
  get isOpen(): boolean {
    return this.form.data("isOpen") === true;
  }

  /** As they would be saved now. */
  get settings(): DeclaredSettings {
    const values = this.values();
    return beforeDeploy(this.declared, { ...values, ...this.withdrawn(values) });
  }

  follow(editors: Editors): void {
    this.editors = editors;
    this.form.data("isOpen", true);
    this.form.on("input change", () => this.update());
    // Adding or removing a row fires no event.
    const lists = new MutationObserver(() => this.isOpen && this.update());
    for (const list of this.form.find("[data-setting] ol")) lists.observe(list, { childList: true });
    this.update();
  }

  /** Node-RED then takes the values of the fields. */
  save(): void {
    const values = this.values();
    const withdrawn = this.withdrawn(values);
    for (const [key, setting] of Object.entries(this.declared)) {
      const value = key in withdrawn ? withdrawn[key] : values[key];
      if (this.editors[key]) Reflect.set(this.node, key, value);
      if (!(key in withdrawn)) continue;
      if (setting.kind === "reference") this.field(key).val(NO_CONFIG_NODE);
      else showValue(this.field(key), setting, key, value);
    }
    this.close();
  }

  close(): void {
    this.form.removeData("isOpen");
  }

  /** The form is off the page while another dialog lies over it. */
  private field(key: string): JQuery {
    return this.form.find(`#${this.idPrefix}-${key}`);
  }

  private values(): Record<string, unknown> {
    const entries = Object.keys(this.declared).map((key): [string, unknown] => {
      const editor = this.editors[key];
      if (editor) return [key, editor()];
      const input = this.field(key);
      const value: unknown = input.length > 0 ? valueIn(input) : Reflect.get(this.node, key);
      return [key, value === NO_CONFIG_NODE ? "" : value];
    });
    return Object.fromEntries(entries);
  }

  /** Blanks for the settings that a deploy would read, although the dialog has stopped offering them. */
  private withdrawn(values: object): Record<string, unknown> {
    const settings = beforeDeploy(this.declared, values);
    const blanks = Object.keys(this.declared).flatMap((key): [string, unknown][] => {
      const setting = ifKnown(() => settings.active(key));
      return setting && !this.isShown(settings, key) ? [[key, blankOf(setting)]] : [];
    });
    return Object.fromEntries(blanks);
  }

  private isShown(settings: DeclaredSettings, key: string): boolean {
    const isShown = (): boolean =>
      this.strays.has(key) ? settings.active(key) !== undefined : settings.isOffered(key);
    return ifKnown(isShown) ?? true;
  }

  private update(): void {
    const { settings } = this;
    for (const [key, declared] of Object.entries(this.declared)) {
      const row = this.form.find(`[data-setting="${key}"]`);
      row.toggle(this.isShown(settings, key));
      const setting = declarationIn(settings, key, declared);
      const variant = ifKnown(() => variantOf(settings, key));
      if (this.labelled.get(key) !== setting || variant !== undefined) this.label(key, setting, variant);
      if (this.editors[key]) showProblems(row, settings, key);
    }
  }

  private label(key: string, setting: Setting, variant: string | undefined): void {
    const input = this.field(key);
    const isAnother = this.labelled.has(key) && this.labelled.get(key) !== setting;
    this.labelled.set(key, setting);
    if (isAnother && setting.choices) offerChoices(input, setting, key, valueOf(input));
    if (variant !== undefined)
      this.form
        .find(`label[for="${input.attr("id")}"] span`)
        // Node-RED puts in the template's texts after the dialog has been prepared.
        .removeAttr("data-i18n")
        .text(labelOf(key, variant, optionalText) ?? key);
    const ownHint = variant === undefined ? undefined : optionalText(`${key}.${variant}.hint`);
    const hint = ownHint ?? optionalText(`hint.${key}`) ?? textOf(setting, setting.ifMissing);
    if (hint !== "" || isAnother) input.filter("input[type=text]").attr("placeholder", hint);
  }
}

/** Node-RED marks only the fields that are named after a setting. */
function showProblems(row: JQuery, settings: DeclaredSettings, key: string): void {
  const problems = problemsOf(settings, key);
  const listed = row.find(LISTED_ROWS);
  listed.find(".can-wrong").removeClass("can-wrong input-error");
  for (const { details } of problems) {
    const [, index, column] = details?.field ?? [];
    if (typeof index !== "number") continue;
    listed.eq(index).find(`[data-field="${column}"]`).addClass("can-wrong input-error");
  }
  const notes = problems.slice(0, 1).map((problem) => note(problemText(problem, settings), "error"));
  row.find(".can-problems").empty().append(notes);
}
