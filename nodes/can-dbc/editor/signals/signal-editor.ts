import { withSignals } from "../../../../src/database/with-signals";
import { parseHexId } from "../../../../src/frame/frame";
import type { MessageDescription, SignalDescription } from "../../../../src/signals/description/description";
import { idKeyOf } from "../../../../src/signals/description/message-id";
import { type Drag, onBitDrag } from "../../../editor/bit-drag";
import { type Layout, layoutOf, spanBetween, spanOf } from "../../../editor/bit-span";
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
import { MessageDetails } from "../message-details";
import { markInputs } from "./field-labels";
import { LiveValues } from "./live-values";
import { idText, messageForm } from "./message-form";
import { freeName, growToHold, isPlaced, nextLayout, usualEndian } from "./own-signals";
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
  private readonly table = element("div");
  private readonly problem = element("div", "can-error can-own-problem");
  private readonly grid = element("div", "can-details can-own-grid");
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
    const tools = element("div", "can-own-bar", addSignal, note(t("own.dragHint")));
    this.body = element(
      "div",
      "",
      this.form,
      this.remark,
      this.live.view,
      head,
      this.table,
      tools,
      this.problem,
      this.grid,
    );
    container.append(element("div", "can-own-bar", this.choice, remove, addMessage), this.empty, this.body);
    this.choice.on("input", () => this.open(messages[Number(valueOf(this.choice))]));
    this.form.add(this.table).on("input", () => this.refresh());
    onBitDrag(this.grid, (bit, target) => this.beginDrag(bit, target));
    this.open(messages[0]);
  }

  /** The messages of the file, to which signals can be added. */
  offerFile(messages: readonly MessageDescription[] = []): void {
    this.inFile = new Map(messages.map((message) => [idKeyOf(message), message]));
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
    const index = this.own ? this.messages.indexOf(this.own) : -1;
    if (index >= 0) this.messages.splice(index, 1);
    this.open(this.messages[index] ?? this.messages.at(-1));
  }

  private addSignal(layout?: Layout): void {
    if (!this.own) return;
    const message = this.withFile(this.own);
    const multiplex = layout && this.chosenSignal?.multiplex;
    const signal: SignalDescription = {
      name: freeName("Signal", message.signals),
      format: "unsigned",
      ...(layout ?? nextLayout(message)),
    };
    // It was drawn on the page that the grid shows.
    if (multiplex) signal.multiplex = structuredClone(multiplex);
    this.own.signals.push(signal);
    this.open(this.own, signal);
    this.rows.at(-1)?.view.find("[data-field=name]").trigger("focus").trigger("select");
  }

  private open(own: MessageDescription | undefined, signal?: SignalDescription): void {
    this.own = own;
    this.chosenSignal = signal;
    if (own && signal) growToHold(own, signal);
    this.form.empty().append(own ? messageForm(own) : []);
    this.rows = own?.signals.map((each) => this.rowOf(each, own)) ?? [];
    this.table.empty().append(this.rows.map(({ view }) => view));
    this.refresh();
  }

  private rowOf(signal: SignalDescription, own: MessageDescription): SignalRow {
    const row = new SignalRow(signal, own);
    row.remove.on("click", () => {
      own.signals.splice(own.signals.indexOf(signal), 1);
      this.open(own);
    });
    row.view.on("focusin", () => {
      this.chosenSignal = signal;
      this.draw();
    });
    row.view.on("change", () => {
      const { size } = own;
      growToHold(own, signal);
      if (own.size !== size) this.form.find("[data-field=size]").val(own.size).trigger("input");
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
    this.form.find(".can-own-messageName").toggle(!inFile);
    for (const row of this.rows) row.refresh(message);
    this.draw();
    this.check();
  }

  private draw(): void {
    const message = this.own && this.withFile(this.own);
    if (!message) return;
    const isDrawn = (signal: SignalDescription): boolean =>
      isPlaced(signal) && Object.values(signal.multiplex ?? {}).every(Array.isArray);
    const drawn = {
      ...message,
      id: 0,
      size: Number.isInteger(message.size) ? message.size : 0,
      signals: message.signals.filter(isDrawn),
    };
    const scrolled = this.grid.find(".can-grid").scrollTop() ?? 0;
    new MessageDetails(
      this.grid,
      drawn,
      drawn.signals.find((signal) => signal === this.chosenSignal),
    );
    this.grid.find(".can-grid").scrollTop(scrolled);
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

  /** Over free bits it draws a new signal, and on one of the user's own it moves that. */
  private beginDrag(from: number, target: HTMLElement): Drag | undefined {
    const { own } = this;
    const held = $(target).closest(".can-grid-signal").data("signal") as SignalDescription | undefined;
    if (!own || (held && !own.signals.includes(held))) return undefined;
    if (!held) {
      const endian = usualEndian(this.withFile(own));
      return {
        layoutAt: (to) => layoutOf(spanBetween(from, to, endian), endian),
        drop: (layout, hasMoved) => hasMoved && this.addSignal(layout),
      };
    }
    const flip = held.endian === "little" || held.format === "ascii" ? 0 : 7;
    return {
      layoutAt: (to) => ({
        ...layoutOf(spanOf(held), flip ? "big" : "little"),
        startBit: Math.max(0, (held.startBit ^ flip) + (to ^ flip) - (from ^ flip)) ^ flip,
      }),
      drop: (layout, hasMoved) => this.open(own, Object.assign(held, hasMoved && layout)),
    };
  }
}
