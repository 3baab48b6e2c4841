import { fillSelect, t, valueOf } from "../../editor/dom";
import { configField } from "../../editor/form";
import { variableIn } from "../../editor/scopes";

/** The list of a file's buses. It shows only where there is something to choose, or a choice to undo. */
export class BusChoice {
  private readonly select = configField("bus");
  private chosenFor: readonly string[];
  private buses: readonly string[] = [];

  /** `files` gives what tells the dialog's present files from others. */
  constructor(
    private choice: string,
    private readonly files: () => readonly string[],
    onChange: () => void,
  ) {
    this.chosenFor = files();
    // "input", not "change": Node-RED fires a change on every field as the dialog opens.
    this.select.on("input", () => {
      this.choice = valueOf(this.select);
      this.chosenFor = files();
      onChange();
    });
    this.offer([]);
  }

  /** A choice holds only with the files that it was made for. An environment variable holds with any. */
  get chosen(): string {
    const files = this.files();
    const holds =
      variableIn(this.choice) !== undefined || this.chosenFor.every((file) => files.includes(file));
    return holds ? this.choice : "";
  }

  /** Undefined keeps the list of buses, for a file that has not been read yet or cannot be just now. */
  offer(buses = this.buses): void {
    const { chosen } = this;
    this.buses = buses;
    const names = [...new Set([...buses, chosen].filter(Boolean))];
    const none = ["", t(buses.length > 1 ? "bus.choose" : "bus.only")] as const;
    fillSelect(this.select, [none, ...names.map((name) => [name, name] as const)], chosen);
    this.select.closest(".form-row").toggle(buses.length > 1 || chosen !== "");
  }
}
