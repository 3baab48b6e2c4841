import { CanError, show } from "../base/errors";
import type { CanFrame } from "../frame/frame";
import type { MessageDescription, SignalValue } from "../signals/description/description";
import type { FrameProcessor } from "../signals/frame-processor";
import { idKeyOf } from "../signals/description/message-id";
import { pagesOf } from "../signals/description/pages";
import { toValue } from "../signals/plan/raw";
import { requireSignal } from "../signals/selection";
import { planSignal } from "../signals/plan/signal-plan";
import type { RangeMode } from "../signals/plan/to-raw";
import type { CyclePlan, Fault } from "./cycle";
import type { ChosenMessage } from "./message-choice";
import { Protection } from "./protection";

/** What is to be sent. It is replaced whole, so that a bad change leaves it as it was. */
export interface Content {
  values: Map<string, SignalValue>;
  /** One for each page in turn. */
  frames: CanFrame[];
}

/** What a message is known by from one version of the database to the next. */
export function cycleKeyOf(message: MessageDescription): string {
  return JSON.stringify(message.sharesName ? [message.name, idKeyOf(message)] : [message.name]);
}

/** One message of a cyclic sender: its values, and the frames that they give. */
export class CyclicMessage {
  readonly plan: CyclePlan;
  readonly description: MessageDescription;
  content: Content;
  private readonly protection: Protection;
  private readonly startValues: Record<string, unknown>;
  private readonly pages: Map<string, SignalValue>[];

  /** `earlier` is the same message in the database's last version, from which it carries on. */
  constructor(
    private readonly processor: FrameProcessor,
    { message, row, period }: ChosenMessage,
    private readonly range: RangeMode,
    earlier?: CyclicMessage,
  ) {
    const { name, id, size } = message;
    if (period === undefined)
      throw new CanError(
        "CAN_INVALID_SETTING",
        `${show(name)} is not cyclic in the database; give it a cycle time`,
      );
    this.description = message;
    this.protection = new Protection(message, row);
    this.plan = {
      key: cycleKeyOf(message),
      period: Math.max(1, period),
      message: { name, id, size, signals: this.protection.signals },
      row: { ...row.values, values: undefined },
    };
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
}
