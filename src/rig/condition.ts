import { readSettings } from "../base/setting-declarations";
import type { Settings } from "../base/settings";
import { readSenderChoice, type SenderChoice } from "../readings/senders";
import type { MessageDescription, SignalValue } from "../signals/description/description";
import type { FrameProcessor } from "../signals/frame-processor";
import { toValue } from "../signals/plan/raw";
import { DECIMAL } from "../signals/plan/scale";
import { SignalFinder } from "../signals/selection";
import { planSignal, type SignalPlan } from "../signals/plan/signal-plan";
import { rawOfLabel, toRaw } from "../signals/plan/to-raw";
import { CONDITION_SETTINGS, type Operator, takesTolerance } from "./settings";

export interface Condition {
  message: MessageDescription;
  signal: string;
  sender: SenderChoice;
  operator: Operator;
  /** For people, such as "Motion/Speed > 50". */
  text: string;
  timeout: number;
  /** What it was read from. */
  settings: Settings;
  holds(value: SignalValue, label: string | undefined): boolean;
}

/** A number is compared as it is. Anything else is what it would be if it were encoded and decoded. */
function comparable(plan: SignalPlan, wanted: unknown): SignalValue {
  const isNumeric = typeof wanted === "number" || (typeof wanted === "string" && DECIMAL.test(wanted.trim()));
  const isExactInteger = plan.kind === "wide" && !plan.scaled;
  if (
    !isNumeric ||
    isExactInteger ||
    plan.kind === "ascii" ||
    plan.kind === "bytes" ||
    (plan.kind === "float" && !plan.scaled)
  ) {
    return toValue(plan, toRaw(plan, wanted, "ignore"));
  }
  return Number(wanted);
}

/** Negative, zero or positive; NaN if they have no order. */
function difference(value: SignalValue, wanted: SignalValue, tolerance: number): number {
  if (typeof value === "bigint" && typeof wanted === "bigint") return Number(value - wanted);
  if (typeof value !== "number" || typeof wanted !== "number")
    return Buffer.compare(Buffer.from(value as Buffer), Buffer.from(wanted as Buffer));
  // 0.4 - 0.1 is not quite 0.3, but lies within a tolerance of 0.3.
  return tolerance > 0 ? Number((value - wanted).toPrecision(12)) : value - wanted;
}

function compare(operator: Operator, gap: number, tolerance: number): boolean {
  const isEqual = Math.abs(gap) <= tolerance;
  return { "==": isEqual, "!=": !isEqual, "<": gap < 0, "<=": gap <= 0, ">": gap > 0, ">=": gap >= 0 }[
    operator
  ];
}

/** From `signal`, `sender`, `operator`, `value`, `tolerance` and `timeout`. Throws if it could never be judged. */
export function readCondition(processor: FrameProcessor, settings: Settings): Condition {
  const {
    signal: path,
    operator,
    value: given,
    sender,
    tolerance,
    timeout,
  } = readSettings(CONDITION_SETTINGS, settings);
  if (path === "") throw settings.invalid("signal", 'a signal, as "Message/Signal"');
  if (given === undefined) throw settings.invalid("value", "the value to compare with");
  const { message, signal } = new SignalFinder(processor).one(path);
  // Of signals that share the name, one that has the label.
  const variants = message.signals.filter(({ name }) => name === signal.name).map(planSignal);
  const plan = variants.find((each) => rawOfLabel(each, given) !== undefined) ?? planSignal(signal);
  const labelledRaw = rawOfLabel(plan, given);
  const wanted = labelledRaw === undefined ? comparable(plan, given) : toValue(plan, labelledRaw);
  const isLabel = labelledRaw !== undefined;
  const within = tolerance && takesTolerance({ operator }) ? ` ± ${tolerance}` : "";
  const from = sender ? ` from ${sender}` : "";
  return {
    message,
    signal: signal.name,
    sender: readSenderChoice(message, sender),
    operator,
    text: `${message.name}/${signal.name} ${operator} ${isLabel ? settings.text("value") : String(wanted)}${within}${from}`,
    timeout,
    settings,
    // Several values can have one label.
    holds(value, label) {
      if (isLabel && label === given) return compare(operator, 0, tolerance);
      const gap = difference(value, wanted, tolerance);
      // On another page, the label's number can mean something else.
      return compare(operator, isLabel && variants.length > 1 && gap === 0 ? NaN : gap, tolerance);
    },
  };
}
