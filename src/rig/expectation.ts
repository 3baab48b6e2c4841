import { CanError, orError } from "../base/errors";
import type { CanFrame } from "../frame/frame";
import { getOwn } from "../base/records";
import { MAX_TIMER_MS, type Clock, SYSTEM_CLOCK } from "../base/clock";
import type { Settings } from "../base/settings";
import type { SignalValue } from "../signals/description/description";
import type { FrameProcessor } from "../signals/frame-processor";
import { toValue } from "../signals/plan/raw";
import { DECIMAL } from "../signals/plan/scale";
import { SignalFinder } from "../signals/selection";
import { planSignal, type SignalPlan } from "../signals/plan/signal-plan";
import { rawOfLabel, toRaw } from "../signals/plan/to-raw";
import { whenOverdue } from "../base/deadline";

const OPERATORS = ["==", "!=", "<", "<=", ">", ">="] as const;
type Operator = (typeof OPERATORS)[number];

export interface Condition {
  message: string;
  signal: string;
  /** For people, such as "Motion/Speed > 50". */
  text: string;
  timeout: number;
  /** What it was read from. */
  settings: Settings;
  holds(value: SignalValue, label: string | undefined): boolean;
}

export interface Verdict {
  passed: boolean;
  expected: string;
  /** The value that passed, or the last one seen. Absent if the signal never came. */
  value?: SignalValue;
  label?: string;
  elapsedMs: number;
}

const MOST_WAITING = 10_000;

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

/** From `signal`, `operator`, `value`, `tolerance` and `timeout`. Throws if it could never be judged. */
export function readCondition(processor: FrameProcessor, settings: Settings): Condition {
  const path = settings.text("signal");
  const given = settings.raw("value");
  if (path === "") throw settings.invalid("signal", 'a signal, as "Message/Signal"');
  if (given === undefined) throw settings.invalid("value", "the value to compare with");
  const { message, signal } = new SignalFinder(processor).one(path);
  const operator = settings.choice("operator", OPERATORS);
  const tolerance = settings.number("tolerance", 0, Number.MAX_VALUE) ?? 0;
  // Of signals that share the name, one that has the label.
  const variants = message.signals.filter(({ name }) => name === signal.name).map(planSignal);
  const plan = variants.find((each) => rawOfLabel(each, given) !== undefined) ?? planSignal(signal);
  const labelledRaw = rawOfLabel(plan, given);
  const wanted = labelledRaw === undefined ? comparable(plan, given) : toValue(plan, labelledRaw);
  const isLabel = labelledRaw !== undefined;
  return {
    message: message.name,
    signal: signal.name,
    text: `${message.name}/${signal.name} ${operator} ${isLabel ? settings.text("value") : String(wanted)}${tolerance ? ` ± ${tolerance}` : ""}`,
    timeout: settings.number("timeout", 1, MAX_TIMER_MS) ?? 1000,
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

interface Wait {
  condition: Condition;
  start: number;
  seen: Pick<Verdict, "value" | "label">;
  finish(outcome: boolean | CanError): void;
}

/** Test steps that wait for a signal. Only frames that come after a step has begun count. */
export class Expectations {
  private readonly waits = new Set<Wait>();

  constructor(private readonly clock: Clock = SYSTEM_CLOCK) {}

  get size(): number {
    return this.waits.size;
  }

  expect(condition: Condition, done: (result: Verdict | CanError) => void): void {
    if (this.waits.size >= MOST_WAITING)
      throw new CanError("CAN_QUEUE_FULL", `${MOST_WAITING} steps are waiting already`);
    const start = this.clock.now();
    const wait: Wait = {
      condition,
      start,
      seen: {},
      finish: (outcome) => {
        cancel();
        this.waits.delete(wait);
        const elapsedMs = Math.round((this.clock.now() - start) * 10) / 10;
        done(
          typeof outcome === "boolean"
            ? { passed: outcome, expected: wait.condition.text, ...wait.seen, elapsedMs }
            : outcome,
        );
      },
    };
    const cancel = whenOverdue(
      this.clock,
      () => start + condition.timeout,
      () => wait.finish(false),
    );
    this.waits.add(wait);
  }

  /** For a new version of the database, in which a label may have another number, or a signal may be gone. */
  reread(processor: FrameProcessor): void {
    for (const wait of [...this.waits]) {
      const condition = orError(() => readCondition(processor, wait.condition.settings));
      if (condition instanceof CanError) wait.finish(condition);
      else wait.condition = condition;
    }
  }

  receive(processor: FrameProcessor, frame: CanFrame): void {
    const decoded = this.waits.size > 0 ? processor.decode(frame, { labels: true }) : undefined;
    if (!decoded) return;
    for (const wait of [...this.waits]) {
      // A frame from the backlog can be older than the step.
      if (this.clock.now() < wait.start) continue;
      const { message, signal } = wait.condition;
      const value = message === decoded.message.name ? getOwn(decoded.signals, signal) : undefined;
      if (value === undefined) continue;
      const label = getOwn(decoded.labels, signal);
      wait.seen = label === undefined ? { value } : { value, label };
      if (wait.condition.holds(value, label)) wait.finish(true);
    }
  }

  close(): void {
    for (const wait of this.waits)
      wait.finish(
        new CanError("CAN_CLOSED", `The node was closed while it waited for ${wait.condition.text}`),
      );
  }
}
