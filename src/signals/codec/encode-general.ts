import { CanError, orError, show } from "../../base/errors";
import type { CanFrame } from "../../frame/frame";
import { getOwn } from "../../base/records";
import { errorWithHint, suggestNearest } from "../../base/suggest";
import { isActive } from "./decode-general";
import type { SignalValue } from "../description/description";
import { FrameDraft } from "./frame-draft";
import { isHeld, type MessagePlan } from "../plan/message-plan";
import { toValue } from "../plan/raw";
import { completeSelectors } from "./selectors";
import { noVariant, presentVariant } from "./shared-names";
import type { Raw, SignalPlan } from "../plan/signal-plan";
import { type RangeMode, signalError, toRaw } from "../plan/to-raw";

export interface EncodeJob {
  range: RangeMode;
  fill: number;
  frameId: number;
  defaults?: Record<string, unknown> | undefined;
  kept?: Map<string, SignalValue> | undefined;
}

export interface ReadValue {
  signal: SignalPlan;
  value: unknown;
  raw: Raw;
}

/** The plain path. It alone infers selectors and explains what is wrong. */
export function encodeGeneral(plan: MessagePlan, input: Record<string, unknown>, job: EncodeJob): CanFrame {
  const values = readValues(plan, input, job.range);
  const defaults = readValues(plan, job.defaults ?? {}, job.range);
  const draft = new FrameDraft(plan, job.frameId, job.fill);
  const keptRaw = (signal: SignalPlan): Raw | undefined => {
    const value = job.kept?.get(signal.name);
    // A value that was kept from another page has not been held against this one's range.
    return value === undefined
      ? undefined
      : toRaw(signal, value, plan.variants.has(signal.name) ? job.range : "ignore");
  };
  const fallback = (signal: SignalPlan): Raw =>
    keptRaw(signal) ?? defaults.get(signal) ?? signal.start ?? draft.read(signal);
  completeSelectors(plan, values, fallback);
  // Only the selectors tell which signal a shared name stands for.
  for (const [name, variants] of plan.variants) {
    const signal = presentVariant(variants, (selector) => values.get(selector) ?? fallback(selector));
    const isGiven = Object.hasOwn(input, name);
    const standard = getOwn(job.defaults, name);
    if (isGiven && !signal && variants[0]) throw noVariant(variants[0], variants);
    if (signal && isGiven) values.set(signal, toRaw(signal, input[name], job.range));
    else if (signal && standard !== undefined) defaults.set(signal, toRaw(signal, standard, job.range));
  }
  if (plan.variants.size > 0) completeSelectors(plan, values, fallback);

  const selected = new Map<SignalPlan, Raw>();
  const leftOut = new Set<SignalPlan>();
  for (const signal of plan.signals) {
    if (!isHeld(signal, plan.length, true)) {
      if (values.has(signal)) throw pastEnd(plan, signal);
    } else if (isActive(signal, selected)) {
      if (signal.isSelector) selected.set(signal, values.get(signal) ?? fallback(signal));
      if (!values.has(signal)) leftOut.add(signal);
    }
  }

  // Where signals share bits, the later write wins: start values, defaults, kept values by age, then what was given.
  for (const signal of leftOut) if (signal.start !== undefined) draft.suggest(signal, signal.start);
  for (const [signal, raw] of defaults) if (leftOut.has(signal)) draft.suggest(signal, raw);
  for (const name of job.kept?.keys() ?? []) {
    const signal = plan.variants.get(name)?.find((each) => leftOut.has(each)) ?? plan.byName.get(name);
    if (signal && leftOut.has(signal)) draft.suggest(signal, fallback(signal));
  }
  for (const [signal, raw] of values) draft.require(signal, raw);
  const frame = draft.finish();

  for (const [signal, raw] of values) {
    job.kept?.delete(signal.name);
    job.kept?.set(signal.name, toValue(signal, raw));
  }
  return frame;
}

/** As the first of the signals that can take it. Throws if none can. */
export function readAsAny(signals: readonly SignalPlan[], value: unknown, range: RangeMode): ReadValue {
  let refusal: unknown;
  for (const signal of signals) {
    const raw = orError(() => toRaw(signal, value, range));
    if (!(raw instanceof CanError)) return { signal, value, raw };
    refusal ??= raw;
  }
  throw refusal;
}

/** It leaves out shared names. `onRead` gets each value, also as it was given. */
export function readValues(
  plan: MessagePlan,
  input: Record<string, unknown>,
  range: RangeMode,
  onRead?: (read: ReadValue) => void,
): Map<SignalPlan, Raw> {
  const values = new Map<SignalPlan, Raw>();
  for (const name in input) {
    const signal = plan.byName.get(name);
    if (!signal) {
      const hint = suggestNearest(name, plan.byName.keys());
      throw errorWithHint("CAN_UNKNOWN_SIGNAL", `it has no signal ${show(name)}.`, hint, { name });
    }
    const variants = plan.variants.get(signal.name);
    if (variants) {
      onRead?.(readAsAny(variants, input[name], range));
      continue;
    }
    if (values.has(signal))
      throw signalError("CAN_SIGNAL_CONFLICT", signal, "it is given under both of its names");
    const value = input[name];
    const raw = toRaw(signal, value, range);
    values.set(signal, raw);
    onRead?.({ signal, value, raw });
  }
  return values;
}

function pastEnd(plan: MessagePlan, signal: SignalPlan): CanError {
  const cause = `it needs ${Math.ceil(signal.bitsNeeded / 8)} bytes, but the message has ${plan.description.size}`;
  return signalError("CAN_SIGNAL_PAST_END", signal, cause);
}
