import { t } from "./dom";

/** A list of requests, whose rows change their items in place. Returns the function that gives them in order. */
export function editRows<Item extends object>(
  container: JQuery,
  items: readonly Item[],
  usual: Item,
  rowOf: (item: Item) => JQuery,
): () => Item[] {
  const list = container.editableList({
    height: "auto",
    removable: true,
    sortable: true,
    addButton: t("requests.add"),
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
