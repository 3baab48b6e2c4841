import { type CanFrame, copyFrame } from "../frame/frame";
import type { MessageDescription, SignalValue } from "../signals/description/description";
import type { FrameProcessor } from "../signals/frame-processor";
import { idKeyOf } from "../signals/description/message-id";
import { pagesOf } from "../signals/description/pages";
import { toValue } from "../signals/plan/raw";
import { requireSignal } from "../signals/selection";
import { planSignal } from "../signals/plan/signal-plan";
import type { RangeMode } from "../signals/plan/to-raw";
import type { ChosenMessage } from "./message-choice";
import { Protection } from "./protection";

export const FAULTS = ["none", "counter", "checksum", "silence"] as const;
export type Fault = (typeof FAULTS)[number];

/** What is to be sent. It is replaced whole, so that a bad change leaves it as it was. */
export interface Content {
  values: Map<string, SignalValue>;
  /** One for each page in turn. */
  frames: CanFrame[];
}

/** One message of a cyclic sender: its values, pages, counter and injected fault. */
export class CyclicMessage {
  readonly description: MessageDescription;
  content: Content;
  private readonly protection: Protection;
  private readonly startValues: Record<string, unknown>;
  private readonly pages: Map<string, SignalValue>[];
  private pageIndex = 0;
  private lastCount: number | undefined;
  private fault: { kind: Fault; framesLeft: number } = { kind: "none", framesLeft: 0 };

  /** `earlier` is the same message in the database's last version, from which it carries on. */
  constructor(
    private readonly processor: FrameProcessor,
    { message, row }: ChosenMessage,
    private readonly range: RangeMode,
    earlier?: CyclicMessage,
  ) {
    this.description = message;
    this.protection = new Protection(message, row);
    this.startValues = row.record("values");
    const physical = ([name, raw]: [string, number]): [string, SignalValue] => [
      name,
      toValue(planSignal(requireSignal(message, name)), raw),
    ];
    this.pages = row.flag("rotate") ? pagesOf(message).map((page) => new Map([...page].map(physical))) : [];
    const carried = [...(earlier?.content.values ?? [])].filter(([name]) =>
      message.signals.some((signal) => signal.name === name),
    );
    this.content = { values: new Map(carried), frames: [] };
    this.content = this.contentWith({});
    if (earlier) [this.lastCount, this.fault] = [earlier.lastCount, earlier.fault];
  }

  /** The content after a change of values, without making the change. Throws if a value is wrong. */
  contentWith(changes: Record<string, unknown>): Content {
    const values = new Map(this.content.values);
    const encode = (given: Record<string, unknown>, kept: Map<string, SignalValue>): CanFrame =>
      this.processor.encode(idKeyOf(this.description), given, {
        range: this.range,
        defaults: this.startValues,
        kept,
      });
    if (this.pages.length === 0) return { values, frames: [encode(changes, values)] };

    for (const [name, value] of Object.entries(changes)) {
      // Each on a page that holds it; the selectors stay the rotation's.
      const signal = requireSignal(this.description, name);
      const isOnPage = (page: Map<string, SignalValue>): boolean =>
        Object.hasOwn(this.processor.decode(encode({}, new Map(page)))?.signals ?? {}, signal.name);
      const kept = new Map(this.pages.find(isOnPage));
      encode({ [name]: value }, kept);
      values.set(signal.name, kept.get(signal.name) ?? 0);
    }
    return { values, frames: this.pages.map((page) => encode({}, new Map([...values, ...page]))) };
  }

  canInject(fault: Fault): boolean {
    return (
      (fault !== "counter" || this.protection.hasCounter) &&
      (fault !== "checksum" || this.protection.hasChecksum)
    );
  }

  inject(kind: Fault, frames: number): void {
    this.fault = { kind, framesLeft: frames };
  }

  /** The frame for this cycle; none during an injected silence. */
  next(): CanFrame | undefined {
    const fault = this.fault.framesLeft-- > 0 ? this.fault.kind : "none";
    if (fault === "silence") return undefined;
    const { frames } = this.content;
    const template = frames[this.pageIndex];
    if (!template) return undefined;
    this.pageIndex = (this.pageIndex + 1) % frames.length;
    // A counter that stands still is the fault that receivers must catch, as it means a frozen sender.
    const count =
      this.lastCount === undefined
        ? 0
        : fault === "counter"
          ? this.lastCount
          : this.protection.nextCount(this.lastCount);
    this.lastCount = count;
    const frame = copyFrame(template);
    this.protection.apply(frame.data, count, fault === "checksum");
    return frame;
  }
}
