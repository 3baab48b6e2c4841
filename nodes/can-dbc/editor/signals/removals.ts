import { button, element, icon, t } from "../../../editor/dom";

interface Removal {
  name: string;
  undo(): void;
}

/** A button that brings back what was removed, the latest first, for as long as the dialog is open. */
export class Removals {
  private readonly label = element("span");
  readonly view = button(icon("undo"), " ", this.label).addClass("can-own-undo").hide();
  private readonly done: Removal[] = [];

  constructor() {
    this.view.on("click", () => {
      this.done.pop()?.undo();
      this.refresh();
    });
  }

  /** Takes the item out of its list. `onBack` is called once it is in its place again. */
  remove<Item>(list: Item[], item: Item, name: string, onBack: () => void): void {
    const index = list.indexOf(item);
    list.splice(index, 1);
    const undo = (): void => {
      list.splice(index, 0, item);
      onBack();
    };
    this.done.push({ name, undo });
    this.refresh();
  }

  private refresh(): void {
    const last = this.done.at(-1);
    this.view.toggle(last !== undefined);
    this.label.text(t("own.undo", { name: last?.name ?? "" }));
  }
}
