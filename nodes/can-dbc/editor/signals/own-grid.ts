import type {
  Endian,
  MessageDescription,
  SignalDescription,
} from "../../../../src/signals/description/description";
import { type Drag, onBitDrag } from "../../../editor/bit-drag";
import { type Layout, layoutOf, spanBetween, spanOf } from "../../../editor/bit-span";
import { element, fillSelect, t, valueOf } from "../../../editor/dom";
import { MessageDetails } from "../message-details";
import { isPlaced, usualEndian } from "./own-signals";

interface Listener {
  onDrawn(layout: Layout): void;
  /** One of the user's signals was clicked, or has been moved. */
  onChosen(signal: SignalDescription): void;
}

function isDrawn(signal: SignalDescription): boolean {
  return isPlaced(signal) && Object.values(signal.multiplex ?? {}).every(Array.isArray);
}

/** The bits of the message that is being edited, where signals are drawn and moved. */
export class OwnGrid {
  readonly view = element("div", "can-details can-own-grid");
  private readonly select = element("select");
  readonly endianChoice = element("label", "can-own-newEndian", t("own.newEndian"), this.select);
  private readonly chosenEndians = new WeakMap<MessageDescription, Endian>();
  private own: MessageDescription | undefined;

  constructor(private readonly listener: Listener) {
    const choices = ["little", "big"].map((name) => [name, t(`own.${name}`)] as const);
    fillSelect(this.select, choices, "little");
    this.select.on("input", () => this.own && this.chosenEndians.set(this.own, this.endian));
    onBitDrag(this.view, (bit, target) => this.beginDrag(bit, target));
  }

  /** For new signals: as the user chose for this message, or else like the signals that it has. */
  get endian(): Endian {
    return valueOf(this.select) as Endian;
  }

  /** `message` is `own` together with what the file has of it. */
  show(own: MessageDescription, message: MessageDescription, chosen: SignalDescription | undefined): void {
    this.own = own;
    this.select.val(this.chosenEndians.get(own) ?? usualEndian(message));
    const signals = message.signals.filter(isDrawn);
    const drawn = { ...message, id: 0, size: Number.isInteger(message.size) ? message.size : 0, signals };
    const scrolled = this.view.find(".can-grid").scrollTop() ?? 0;
    new MessageDetails(
      this.view,
      drawn,
      signals.find((signal) => signal === chosen),
    );
    this.view.find(".can-grid").scrollTop(scrolled);
  }

  /** Over free bits it draws a new signal, and on one of the user's own it moves that. */
  private beginDrag(from: number, target: HTMLElement): Drag | undefined {
    const held = $(target).closest(".can-grid-signal").data("signal") as SignalDescription | undefined;
    if (!held) {
      const { endian } = this;
      return {
        layoutAt: (to) => layoutOf(spanBetween(from, to, endian), endian),
        drop: (layout, hasMoved) => hasMoved && this.listener.onDrawn(layout),
      };
    }
    if (!this.own?.signals.includes(held)) return undefined;
    const flip = held.endian === "little" || held.format === "ascii" ? 0 : 7;
    return {
      layoutAt: (to) => ({
        ...layoutOf(spanOf(held), flip ? "big" : "little"),
        startBit: Math.max(0, (held.startBit ^ flip) + (to ^ flip) - (from ^ flip)) ^ flip,
      }),
      drop: (layout, hasMoved) => this.listener.onChosen(Object.assign(held, hasMoved && layout)),
    };
  }
}
