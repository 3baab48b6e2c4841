import type { Declarations, Setting } from "../../src/base/setting-declarations";
import { element, optionalText, t, textInput, valueOf } from "./dom";
import { listOf } from "./form";
import { blankOf, showValue } from "./setting-fields";

type Row = Record<string, unknown>;

/** The rows that count, which are those that are saved. */
export const LISTED_ROWS = ".can-list-row:not(.can-left-out)";

/**
 * A list whose rows change their items in place. Returns the function that gives them in order.
 * A row that is added and left blank is not among them: as a filter, it would pass every frame.
 */
export function editRows<Item extends object>(
  container: JQuery,
  items: readonly Item[],
  usual: Item,
  rowOf: (item: Item) => JQuery,
  addText = t("requests.add"),
  isBlank: (item: Item) => boolean = (): boolean => false,
): () => Item[] {
  const list = container.editableList({
    height: "auto",
    removable: true,
    sortable: true,
    addButton: addText,
    addItem(row: JQuery, _index: number, { given = usual }: { given?: Item }) {
      const item = { ...given };
      row.addClass("can-list-row").data("item", item).append(rowOf(item));
      const markBlank = (): void => void row.toggleClass("can-left-out", given === usual && isBlank(item));
      row.on("input", markBlank);
      markBlank();
    },
  });
  for (const given of items) list.editableList("addItem", { given });
  return () =>
    container
      .find(LISTED_ROWS)
      .toArray()
      .map((row) => $(row).data("item") as Item);
}

/** The rows of a stored list, with those that are just one value written out. */
export function storedRows({ rows }: Setting, stored: unknown): Row[] {
  const shortFor = rows?.shortFor ?? "";
  return listOf(stored ?? undefined).map((row) =>
    typeof row === "object" ? { ...row } : { [shortFor]: row },
  );
}

/** A field that changes `row` as the user types. Its texts are `column.<list>.<column>`, and so on. */
export function columnField(list: string, column: string, setting: Setting, row: Row): JQuery {
  const texts = `${list}.${column}`;
  const title = optionalText(`tip.${texts}`) ?? t(`column.${texts}`);
  const input = setting.choices
    ? element("select").attr({ title, "aria-label": title })
    : textInput(title, "", optionalText(`placeholder.${texts}`) ?? "");
  showValue(input, setting, `choices.${texts}`, row[column]);
  return input.attr("data-field", column).on("input", () => (row[column] = valueOf(input).trim()));
}

/** Edits a declared list whose rows are one line of fields. `usual` is what a new row has. */
export function editList(declared: Declarations, key: string, stored: unknown, usual: Row = {}): () => Row[] {
  const setting = declared[key];
  if (!setting?.rows) throw new TypeError(`${key} is not declared as rows`);
  const columns = Object.entries(setting.rows.columns).filter(([, { kind }]) => kind !== "special");
  const lineOf = (row: Row): JQuery =>
    element("div", "can-request-fields", ...columns.map(([name, each]) => columnField(key, name, each, row)));
  const isBlank = (row: Row): boolean =>
    columns.every(([name, each]) => (row[name] ?? blankOf(each)) === blankOf(each));
  return editRows($(`#can-${key}`), storedRows(setting, stored), usual, lineOf, t(`rowName.${key}`), isBlank);
}
