import { fillSelect, t, valueOf } from "../../editor/dom";
import { configField } from "../../editor/form";

/** The list of a file's buses. It shows only where there is something to choose, or a choice to undo. */
export class BusChoice {
  private readonly select = configField("bus");

  constructor(
    public chosen: string,
    onChange: () => void,
  ) {
    // "input", not "change": Node-RED fires a change on every field as the dialog opens.
    this.select.on("input", () => {
      this.chosen = valueOf(this.select);
      onChange();
    });
    this.offer([]);
  }

  /** Undefined leaves the list as it is, for a file that cannot be read just now. */
  offer(buses: readonly string[] | undefined): void {
    if (!buses) return;
    const names = [...new Set([...buses, this.chosen].filter(Boolean))];
    const none = ["", t(buses.length > 1 ? "bus.choose" : "bus.only")] as const;
    fillSelect(this.select, [none, ...names.map((name) => [name, name] as const)], this.chosen);
    this.select.closest(".form-row").toggle(buses.length > 1 || this.chosen !== "");
  }
}
