import type { Declarations, Setting } from "../../src/base/setting-declarations";

/**
 * The markup of the dialogs, which the build makes. A row is named after its setting, and so are its texts:
 * `label.<setting>`, `hint.<setting>`, `after.<setting>` and `<setting>.<choice>`.
 */

/** What a node's `template.ts` writes by hand, by the name of a setting. */
export interface HandWritten {
  /** In place of its row. An empty text leaves it to another setting's editor. */
  instead?: Record<string, string>;
  /** Below its row. */
  after?: Record<string, string>;
}

export function row(content: string, classes = ""): string {
  return `<div class="${`form-row ${classes}`.trim()}">${content}</div>`;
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

/** An explanation below a row. */
export function hintRow(key: string): string {
  return row(`<div class="can-indent">${hint(key)}</div>`);
}

export function label(inputId: string, iconName: string, key: string): string {
  return `<label for="${inputId}">${icon(iconName)} ${text(key)}</label> `;
}

export function heading(iconName: string, key: string): string {
  return `<label class="can-heading">${icon(iconName)} ${text(key)}</label>`;
}

/** Where the dialog says what is wrong with a setting that has an editor of its own. */
const PROBLEMS = '<div class="can-problems"></div>';

function idOf(key: string): string {
  return `node-input-${key}`;
}

export function hiddenField(key: string): string {
  return `<input type="hidden" id="${idOf(key)}" />`;
}

/** The row of a drop-down whose choices a hand-written editor gives. */
export function selectRow(key: string, iconName: string): string {
  return row(`${label(idOf(key), iconName, `label.${key}`)}<select id="${idOf(key)}"></select>`);
}

/** The row of a list, which `editRows` fills. */
export function listRow(key: string, iconName: string): string {
  return row(
    `${heading(iconName, `label.${key}`)}${hint(`after.${key}`)} <ol id="can-${key}"></ol>${PROBLEMS}`,
  );
}

function ordinaryRow(key: string, { kind, choices, isShort, refersTo, icon: iconName }: Setting): string {
  const id = idOf(key);
  if (kind === "flag")
    return row(
      `<label class="can-check"><input type="checkbox" id="${id}" />${text(`label.${key}`)}</label>`,
    );
  if (kind === "special") return "";
  if (kind === "rows") return listRow(key, iconName ?? "list");
  if (choices) return selectRow(key, iconName ?? "cog");
  const input = isShort
    ? `<input type="text" id="${id}" class="can-short" /> ${hint(`after.${key}`)}`
    : `<input type="text" id="${id}" />`;
  const problem = refersTo === "can-dbc" ? '<div class="can-indent" id="can-database-problem"></div>' : "";
  return row(label(id, iconName ?? "cog", `label.${key}`) + input) + problem;
}

/** The rows of these settings, in their order. Those of a section come last, folded behind its title. */
export function dialogRows(declared: Declarations, { instead = {}, after = {} }: HandWritten = {}): string {
  const sections = new Map<string | undefined, string[]>([[undefined, []]]);
  for (const [key, setting] of Object.entries(declared)) {
    const html = (instead[key] ?? ordinaryRow(key, setting)) + (after[key] ?? "");
    const rows = sections.get(setting.section) ?? [];
    if (html !== "") sections.set(setting.section, [...rows, `<div data-setting="${key}">${html}</div>`]);
  }
  const parts = [...sections].map(([section, rows]) =>
    section === undefined
      ? rows.join("\n")
      : `<details><summary data-i18n="section.${section}"></summary>${rows.join("\n")}</details>`,
  );
  return parts.join("\n");
}

/** For a config node, whose fields Node-RED looks for under other ids. */
export function forConfigNode(html: string): string {
  return html.replaceAll(`"${idOf("")}`, '"node-config-input-');
}
