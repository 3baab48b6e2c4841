import { withSignals } from "../../../../src/database/with-signals";
import { parseHexId } from "../../../../src/frame/frame";
import type { MessageDescription, SignalDescription } from "../../../../src/signals/description/description";
import { idKeyOf } from "../../../../src/signals/description/message-id";
import type { Layout } from "../../../editor/bit-span";
import type { Definition } from "../../../editor/define-signal";
import {
  button,
  debounce,
  element,
  fillSelect,
  icon,
  iconButton,
  note,
  t,
  valueOf,
} from "../../../editor/dom";
import { latestOnly } from "../../../editor/server";
import { markInputs } from "./field-labels";
import { LiveValues } from "./live-values";
import { idText, messageForm } from "./message-form";
import { MessageSizes } from "./message-sizes";
import { OwnGrid } from "./own-grid";
import { freeName, nextLayout } from "./own-signals";
import { Removals } from "./removals";
import { COLUMNS, SignalRow } from "./signal-row";
import { type Objection, objectionTo } from "./verdict";

/** Messages and signals that the user describes by hand, by themselves or on top of a file. */
export class SignalEditor {
  private readonly choice = element("select").attr({
    "aria-label": t("own.message"),
    "data-field": "message",
  });
  private readonly form = element("div");
  private readonly remark = element("div", "can-hint");
  private readonly sizeWarning = element("div", "can-own-warning");
  private readonly table = element("div");
  private readonly problem = element("div", "can-error can-own-problem");
  private readonly grid = new OwnGrid({
    onDrawn: (layout) => this.addSignal(layout),
    onChosen: (signal) => this.open(this.own, signal),
  });
  private readonly sizes = new MessageSizes((own) => this.inFile.get(idText(own)));
  private readonly removals = new Removals();
  private readonly body: JQuery;
  private readonly empty = note(t("own.empty"));
  private readonly live: LiveValues;
  private rows: SignalRow[] = [];
  private own: MessageDescription | undefined;
  private chosenSignal: SignalDescription | undefined;
  private inFile = new Map<string, MessageDescription>();

  constructor(
    container: JQuery,
    readonly messages: MessageDescription[],
    isOpen: () => boolean,
  ) {
    this.live = new LiveValues(isOpen, (values) =>
      this.rows.forEach((row) => row.showValue(values.get(row.signal.name))),
    );
    const addMessage = button(icon("plus"), ` ${t("own.addMessage")}`).on("click", () => this.addMessage());
    const remove = iconButton("trash", t("own.removeMessage")).on("click", () => this.removeMessage());
    const addSignal = button(icon("plus"), ` ${t("own.addSignal")}`).on("click", () => this.addSignal());
    const head = element(
      "div",
      "can-own-cells can-own-head",
      ...COLUMNS.map((name) => element("span", "", t(`own.${name}`))),
    );
    const tools = element("div", "can-own-bar", addSignal, note(t("own.dragHint")), this.grid.endianChoice);
    this.body = element(
      "div",
      "",
      element("div", "", this.form, this.remark, this.sizeWarning, this.live.view),
      element("div", "", head, this.table, tools, this.problem),
      this.grid.view,
    );
    container.append(
      element("div", "can-own-bar can-own-top", this.choice, remove, addMessage, this.removals.view),
      this.empty,
      this.body,
    );
    this.choice.on("input", () => this.open(messages[Number(valueOf(this.choice))]));
    for (const own of messages) this.sizes.keep(own);
    this.form.on("input", "[data-field=size]", () => this.own && this.sizes.keep(this.own));
    this.form.on("input", "[data-field=id]", () => {
      if (this.own) this.sizes.followFile(this.own);
      this.fitSize();
    });
    this.form.add(this.table).on("input", () => this.refresh());
    this.open(messages[0]);
  }

  /** The messages of the file, to which signals can be added. */
  offerFile(messages: readonly MessageDescription[] = []): void {
    this.inFile = new Map(messages.map((message) => [idKeyOf(message), message]));
    this.sizes.refit(this.messages);
    this.showSize();
    this.refresh();
  }

  /** For bits that were chosen in the monitor. */
  define({ frameId, size, layout, bus }: Definition): void {
    const known = this.messages.find((message) => idText(message) === frameId);
    const own = known ?? { name: `Message_${frameId}`, id: 0, ...parseHexId(frameId), size, signals: [] };
    if (!known) this.messages.push(own);
    this.live.chooseBus(bus);
    this.open(own);
    this.addSignal(layout);
  }

  /** What is wrong with the user's messages, together with those of the file that they add to. */
  objection(): Promise<Objection | undefined> {
    return objectionTo(this.messages.map((own) => this.withFile(own)));
  }

  private withFile(own: MessageDescription): MessageDescription {
    const inFile = this.inFile.get(idText(own));
    return inFile ? withSignals(inFile, own) : own;
  }

  private addMessage(): void {
    const own = {
      name: freeName("Message", this.messages),
      id: null as unknown as number,
      size: 8,
      signals: [],
    };
    this.messages.push(own);
    this.open(own);
    this.form.find("[data-field=id]").trigger("focus");
  }

  private removeMessage(): void {
    const { own } = this;
    if (!own) return;
    const index = this.messages.indexOf(own);
    this.removals.remove(this.messages, own, this.withFile(own).name, () => this.open(own));
    this.open(this.messages[index] ?? this.messages.at(-1));
  }

  private fitSize(): void {
    if (this.own) this.sizes.fit(this.own);
    this.showSize();
  }

  private showSize(): void {
    const size = this.own?.size;
    if (typeof size === "number") this.form.find("[data-field=size]").val(size).removeClass("input-error");
  }

  private addSignal(layout?: Layout): void {
    if (!this.own) return;
    const message = this.withFile(this.own);
    const multiplex = layout && this.chosenSignal?.multiplex;
    const signal: SignalDescription = {
      name: freeName("Signal", message.signals),
      format: "unsigned",
      ...(layout ?? nextLayout(message, this.grid.endian)),
    };
    // It was drawn on the page that the grid shows.
    if (multiplex) signal.multiplex = structuredClone(multiplex);
    this.own.signals.push(signal);
    this.open(this.own, signal);
    this.rows.at(-1)?.view.find("[data-field=name]").trigger("focus").trigger("select");
  }

  private open(own: MessageDescription | undefined, signal?: SignalDescription): void {
    if (own !== this.own) this.live.forgetPasted();
    this.own = own;
    this.chosenSignal = signal;
    if (own && signal) this.sizes.fit(own);
    this.form.empty().append(own ? messageForm(own) : []);
    this.rows = own?.signals.map((each) => this.rowOf(each, own)) ?? [];
    this.table.empty().append(this.rows.map(({ view }) => view));
    this.refresh();
  }

  private rowOf(signal: SignalDescription, own: MessageDescription): SignalRow {
    const row = new SignalRow(signal, own);
    row.remove.on("click", () => {
      this.removals.remove(own.signals, signal, signal.name, () => this.open(own, signal));
      this.sizes.fit(own);
      this.open(own);
    });
    row.view.on("focusin", () => {
      this.chosenSignal = signal;
      this.draw();
    });
    row.view.on("change", () => {
      const { size } = own;
      this.fitSize();
      if (own.size !== size) this.refresh();
    });
    return row;
  }

  private refresh(): void {
    const { own, messages } = this;
    const choices = messages.map(
      (each, index) => [String(index), `${idText(each)} ${this.withFile(each).name}`] as const,
    );
    fillSelect(this.choice, choices, own ? String(messages.indexOf(own)) : "")
      .add(this.choice.next())
      .toggle(own !== undefined);
    this.body.toggle(own !== undefined);
    this.empty.toggle(!own);
    this.live.follow(undefined);
    if (!own) return;
    const message = this.withFile(own);
    const inFile = this.inFile.get(idText(own));
    this.remark.text(inFile ? t("own.inFile", { name: inFile.name }) : "");
    const isLonger = inFile && message.size > inFile.size;
    this.sizeWarning.text(isLonger ? t("own.longer", { count: inFile.size, size: message.size }) : "");
    this.form.find(".can-own-messageName").toggle(!inFile);
    for (const row of this.rows) row.refresh(message);
    this.draw();
    this.check();
  }

  private draw(): void {
    if (this.own) this.grid.show(this.own, this.withFile(this.own), this.chosenSignal);
  }

  private readonly takeVerdict = latestOnly((objection: Objection | undefined) => {
    const { own } = this;
    const wrong = objection?.wrong;
    const isOfForm = wrong && !wrong.signal && this.messages[wrong.index] === own;
    this.problem.text(objection?.text ?? "");
    markInputs(this.form, isOfForm ? wrong.inputs : []);
    for (const row of this.rows) row.markWrong(row.signal === wrong?.signal ? wrong.inputs : []);
    this.live.follow(objection || !own ? undefined : this.withFile(own));
  });

  private readonly check = debounce(() => this.takeVerdict(this.objection()), 150);
}
