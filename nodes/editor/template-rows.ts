/**
 * The markup of the dialogs, which the build joins from each node's template.ts. A row is named after its
 * setting, and so are its texts: `label.<setting>`, `hint.<setting>`, `after.<setting>` and `<setting>.<choice>`.
 */

export interface RowOptions {
  /** Shown only while this holds; see `rowsNotChosen`. */
  when?: string;
  classes?: string;
}

interface TextOptions extends RowOptions {
  /** The default, as a placeholder. Without one, the placeholder is the text `hint.<setting>`. */
  standard?: number | "";
}

function idOf(setting: string): string {
  return `node-input-${setting}`;
}

/** For a config node, whose fields Node-RED looks for under other ids. */
export function forConfigNode(rows: string[]): string[] {
  return rows.map((html) => html.replaceAll(`"${idOf("")}`, '"node-config-input-'));
}

export function row(content: string, { when, classes }: RowOptions = {}): string {
  const condition = when ? ` data-when="${when}"` : "";
  return `<div class="form-row${classes ? ` ${classes}` : ""}"${condition}>${content}</div>`;
}

export function icon(name: string): string {
  return `<i class="fa fa-${name}"></i>`;
}

export function text(key: string): string {
  return `<span data-i18n="${key}"></span>`;
}

export function hint(key: string): string {
  return `<span class="can-hint" data-i18n="${key}"></span>`;
}

export function label(inputId: string, iconName: string, key: string): string {
  return `<label for="${inputId}">${icon(iconName)} ${text(key)}</label> `;
}

export function heading(iconName: string, key: string): string {
  return `<label class="can-heading">${icon(iconName)} ${text(key)}</label>`;
}

export function fieldRow(setting: string, iconName: string, input: string, options?: RowOptions): string {
  return row(label(idOf(setting), iconName, `label.${setting}`) + input, options);
}

export function textInput(setting: string, attributes = ""): string {
  return `<input type="text" id="${idOf(setting)}"${attributes && ` ${attributes}`} />`;
}

function placeholder(setting: string, standard: TextOptions["standard"]): string {
  return standard === undefined ? `data-i18n="[placeholder]hint.${setting}"` : `placeholder="${standard}"`;
}

export function textRow(setting: string, iconName: string, options?: TextOptions): string {
  return fieldRow(setting, iconName, textInput(setting, placeholder(setting, options?.standard)), options);
}

/** A narrow field with an explanation after it. */
export function shortRow(setting: string, iconName: string, options?: TextOptions): string {
  const input = textInput(setting, `class="can-short" ${placeholder(setting, options?.standard)}`);
  return fieldRow(setting, iconName, `${input} ${hint(`after.${setting}`)}`, options);
}

/** Without choices, the editor's code fills it. */
export function selectRow(
  setting: string,
  iconName: string,
  choices: string[],
  options?: RowOptions,
): string {
  const items = choices.map(
    (value) => `<option value="${value}" data-i18n="${setting}.${value || "default"}"></option>`,
  );
  return fieldRow(setting, iconName, `<select id="${idOf(setting)}">${items.join("")}</select>`, options);
}

export function checkRow(setting: string, options?: RowOptions): string {
  const box = `<input type="checkbox" id="${idOf(setting)}" />`;
  return row(`<label class="can-check">${box}${text(`label.${setting}`)}</label>`, options);
}

export function hidden(...settings: string[]): string {
  return settings.map((setting) => `<input type="hidden" id="${idOf(setting)}" />`).join("");
}

/** Rows that few need, behind a title. */
export function folded(key: string, rows: string[]): string {
  return `<details><summary data-i18n="${key}"></summary>${rows.join("\n")}</details>`;
}

export const NAME_ROW = fieldRow("name", "tag", textInput("name"));
export const BUS_ROW = fieldRow("bus", "exchange", textInput("bus"));
export const DATABASE_ROW = `${fieldRow("database", "database", textInput("database"))}
<div class="can-indent" id="can-database-problem"></div>`;
export const RANGE_ROW = selectRow("range", "arrows-h", ["error", "clamp", "ignore"]);
export const FRESHNESS_ROWS = [shortRow("staleAfter", "hourglass-end"), shortRow("source", "microchip")];
