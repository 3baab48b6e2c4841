import type { MessageDescription, SignalDescription } from "../../src/signals/description/description";
import { settingNames } from "./describe";
import { button, element, icon, note, t } from "./dom";
import { MessageTree } from "./message-tree";

export interface Picked {
  messages: string[];
  /** As "Message/Signal". */
  signals: string[];
}

/** Check boxes over a database's tree, with what is chosen listed above it. Names that it lacks are kept. */
export class MessagePicker {
  private readonly messages: Set<string>;
  private readonly signals: Set<string>;
  private readonly chips = element("div", "can-chips");
  private readonly tree: MessageTree;
  private keys = new Map<MessageDescription, string>();
  private known: Set<string> | undefined;

  /** `emptyText` says what choosing nothing means. */
  constructor(
    private readonly container: JQuery,
    picked: Picked,
    private readonly emptyText: string,
  ) {
    this.messages = new Set(picked.messages);
    this.signals = new Set(picked.signals);
    const tree = element("div");
    container.append(this.chips, tree);
    this.tree = new MessageTree(tree, {
      decorate: (message, signal) => this.checkbox(message, signal),
    });
    this.refresh();
  }

  get picked(): Picked {
    return { messages: [...this.messages], signals: [...this.signals] };
  }

  show(messages: readonly MessageDescription[] | undefined): void {
    this.keys = settingNames(messages ?? []);
    const names = [...this.keys].flatMap(([message, key]) => [
      key,
      ...message.signals.flatMap(({ name }) => [name, `${key}/${name}`]),
    ]);
    this.known = messages && new Set(names);
    this.tree.show(messages);
    this.refresh();
  }

  private checkbox(message: MessageDescription, signal: SignalDescription | undefined): JQuery {
    const key = this.keys.get(message) ?? message.name;
    const box = element("input").attr({ type: "checkbox", "aria-label": (signal ?? message).name });
    box.data({ key, path: signal ? `${key}/${signal.name}` : "" });
    this.showState(box);
    return box.on("click", (event) => {
      // The row would take it as a click that opens it.
      event.stopPropagation();
      const isOn = box.prop("checked") === true;
      const paths = message.signals.map(({ name }) => `${key}/${name}`);
      const wasWhole = this.isWhole(key);
      const chosen = paths.filter((path) =>
        !signal || path === `${key}/${signal.name}` ? isOn : wasWhole || this.signals.has(path),
      );
      for (const path of paths) this.signals.delete(path);
      this.messages.delete(key);
      if (isOn && chosen.length === paths.length) this.messages.add(key);
      else for (const path of chosen) this.signals.add(path);
      this.refresh();
    });
  }

  private hasSignalsOf(key: string): boolean {
    return [...this.signals].some((path) => path.startsWith(`${key}/`));
  }

  private isWhole(key: string): boolean {
    return this.messages.has(key) && !this.hasSignalsOf(key);
  }

  private showState(box: JQuery): void {
    const { key, path } = box.data() as { key: string; path: string };
    box.prop({
      checked: this.isWhole(key) || this.signals.has(path),
      indeterminate: !path && this.hasSignalsOf(key),
    });
  }

  private refresh(): void {
    this.container.find("input[type=checkbox]").each((_, box) => {
      this.showState($(box));
    });
    const chips = [this.messages, this.signals].flatMap((set) =>
      [...set].map((name) => this.chip(name, set)),
    );
    this.chips.empty().append(chips.length > 0 ? chips : note(this.emptyText));
    this.container.trigger("picked");
  }

  private chip(name: string, set: Set<string>): JQuery {
    const remove = button(icon("times"))
      .attr("aria-label", t("tree.remove"))
      .on("click", () => {
        set.delete(name);
        this.refresh();
      });
    const chip = element("span", "can-chip", element("span", "", name), remove);
    return this.known?.has(name) === false
      ? chip.addClass("can-unknown").attr("title", t("tree.unknown"))
      : chip;
  }
}
