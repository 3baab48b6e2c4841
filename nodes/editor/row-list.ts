import { t } from "./dom";

/** A list whose rows change their items in place. Returns the function that gives them in order. */
export function editRows<Item extends object>(
  container: JQuery,
  items: readonly Item[],
  usual: Item,
  rowOf: (item: Item) => JQuery,
  addText = t("requests.add"),
): () => Item[] {
  const list = container.editableList({
    height: "auto",
    removable: true,
    sortable: true,
    addButton: addText,
    addItem(row: JQuery, _index: number, { given = usual }: { given?: Item }) {
      const item = { ...given };
      row.addClass("can-list-row").data("item", item).append(rowOf(item));
    },
  });
  for (const given of items) list.editableList("addItem", { given });
  return () =>
    container
      .find(".can-list-row")
      .toArray()
      .map((row) => $(row).data("item") as Item);
}
