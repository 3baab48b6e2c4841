import type { CanFrame } from "../../frame/frame";
import { setOwn } from "../../base/records";
import type { SignalValue } from "../description/description";
import { wordBytes } from "../plan/field";
import { isHeld, type MessagePlan } from "../plan/message-plan";
import { inRanges } from "../description/multiplex";
import { readRaw, toValue } from "../plan/raw";
import { isInRange, type Raw, type SignalPlan } from "../plan/signal-plan";

export function rawInFrame(signal: SignalPlan, { id, data }: CanFrame): Raw {
  return readRaw(signal, signal.field.inId ? wordBytes(id) : data);
}

/** `selected` holds the raw values of the selectors that are present. */
export function isActive({ conditions }: SignalPlan, selected: ReadonlyMap<SignalPlan, Raw>): boolean {
  return conditions.every(({ selector, ranges }) => inRanges(ranges, selected.get(selector)));
}

/** What decoding can tell of each signal that a frame holds. */
export interface Aspects {
  signals: SignalValue;
  labels: string;
  units: string;
}

export type Decoder<Aspect extends keyof Aspects> = (frame: CanFrame) => Record<string, Aspects[Aspect]>;

const READERS: { [Aspect in keyof Aspects]: (signal: SignalPlan, raw: Raw) => Aspects[Aspect] | undefined } =
  {
    signals: toValue,
    labels: ({ labels }, raw) => labels.get(raw),
    units: ({ description }) => description.unit || undefined,
  };

function forEachPresent(
  plan: MessagePlan,
  frame: CanFrame,
  visit: (signal: SignalPlan, raw: Raw) => void,
): void {
  const selected = new Map<SignalPlan, Raw>();
  for (const signal of plan.signals) {
    if (!isHeld(signal, frame.data.length, frame.ext) || !isActive(signal, selected)) continue;
    const raw = rawInFrame(signal, frame);
    if (signal.isSelector) selected.set(signal, raw);
    visit(signal, raw);
  }
}

/** The plain path: for frames of any length, and for runtimes that forbid code generation. */
export function generalDecoder<Aspect extends keyof Aspects>(
  plan: MessagePlan,
  aspect: Aspect,
): Decoder<Aspect> {
  return (frame) => {
    const values: Record<string, Aspects[Aspect]> = {};
    forEachPresent(plan, frame, (signal, raw) => {
      const value = READERS[aspect](signal, raw);
      if (value !== undefined) setOwn(values, signal.name, value);
    });
    return values;
  };
}

/** Gives the names of the frame's signals that are outside their min and max. */
export type RangeCheck = (frame: CanFrame) => string[];

export function generalRangeCheck(plan: MessagePlan): RangeCheck {
  return (frame) => {
    const names: string[] = [];
    forEachPresent(plan, frame, (signal, raw) => {
      if (!isInRange(signal, raw)) names.push(signal.name);
    });
    return names;
  };
}
