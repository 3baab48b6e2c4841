import type { CanFrame } from "../../frame/frame";
import { isActive, rawInFrame } from "../codec/decode-general";
import type { MessageDescription } from "../description/description";
import { maskOf, piecesOf } from "../plan/field";
import { isHeld, planMessage } from "../plan/message-plan";
import type { Raw, SignalPlan } from "../plan/signal-plan";

/** Where a message's chosen signals lie, so that frames can be told apart without decoding them. */
export class ChosenBits {
  readonly signals: SignalPlan[];
  /** The payload's bits that the chosen signals and the selectors use. */
  readonly mask: Uint8Array;
  private readonly selectors: SignalPlan[];
  private readonly size: number;

  /** Without `names`, all are chosen. */
  constructor(
    readonly message: MessageDescription,
    names: ReadonlySet<string> | undefined,
  ) {
    const { signals } = planMessage(message, undefined);
    this.signals = signals.filter(({ name }) => names?.has(name) ?? true);
    this.selectors = signals.filter(({ isSelector }) => isSelector);
    const inPayload = [...this.signals, ...this.selectors].filter(({ field }) => !field.inId);
    this.mask = new Uint8Array(
      inPayload.reduce((most, each) => Math.max(most, Math.ceil(each.bitsNeeded / 8)), 0),
    );
    for (const piece of inPayload.flatMap(({ field }) => piecesOf(field)))
      this.mask[piece.byte] = (this.mask[piece.byte] ?? 0) | maskOf(piece);
    this.size = message.size;
  }

  get isMultiplexed(): boolean {
    return this.selectors.length > 0;
  }

  /** Frames with different selectors, or lengths, hold different signals, so one cannot stand in for the other. */
  pageOf(frame: CanFrame): number | string {
    const length = Math.min(frame.data.length, this.size);
    if (!this.isMultiplexed) return length;
    const selected = new Map<SignalPlan, Raw>();
    let page = String(length);
    for (const selector of this.selectors) {
      if (isHeld(selector, frame.data.length, frame.ext) && isActive(selector, selected))
        selected.set(selector, rawInFrame(selector, frame));
      page += `,${String(selected.get(selector) ?? "")}`;
    }
    return page;
  }
}
