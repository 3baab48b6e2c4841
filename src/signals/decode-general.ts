import type { CanFrame } from "../frame/frame";
import { setOwn } from "../records";
import type { SignalValues } from "./description";
import { wordBytes } from "./field";
import { isHeld, type MessagePlan } from "./message-plan";
import { inRanges } from "./multiplex";
import { readRaw, toValue } from "./raw";
import type { Raw, SignalPlan } from "./signal-plan";

export function rawInFrame(signal: SignalPlan, { id, data }: CanFrame): Raw {
  return readRaw(signal, signal.field.inId ? wordBytes(id) : data);
}

/** `selected` holds the raw values of the selectors that are present. */
export function isActive({ conditions }: SignalPlan, selected: ReadonlyMap<SignalPlan, Raw>): boolean {
  return conditions.every(({ selector, ranges }) => inRanges(ranges, selected.get(selector)));
}

/** The plain path: for frames of any length, and for runtimes that forbid code generation. */
export function decodeGeneral(plan: MessagePlan, frame: CanFrame): SignalValues {
  const values: SignalValues = {};
  const selected = new Map<SignalPlan, Raw>();
  for (const signal of plan.signals) {
    if (!isHeld(signal, frame.data.length, frame.ext) || !isActive(signal, selected)) continue;
    const raw = rawInFrame(signal, frame);
    if (signal.isSelector) selected.set(signal, raw);
    setOwn(values, signal.name, toValue(signal, raw));
  }
  return values;
}
