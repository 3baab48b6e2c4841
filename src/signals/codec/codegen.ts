import { asKey } from "../../base/records";
import { groupByConditions, type MessagePlan } from "../plan/message-plan";
import type { SignalPlan } from "../plan/signal-plan";

/**
 * Generated source holds only numbers and names made here. Whatever a description says in words reaches
 * the code as data: signal number 3 is `s3`, its name is `n3` and its raw value is `r3`.
 */

// V8 does not optimise very large functions, and their locals could overflow the stack.
const MOST_COMPILED_TERMS = 4000;

export function isCompilable({ signals }: MessagePlan): boolean {
  const ranges = signals.flatMap(({ conditions }) => conditions.flatMap((condition) => condition.ranges));
  return signals.length + ranges.length <= MOST_COMPILED_TERMS;
}

export function literal(value: number | bigint): string {
  if (typeof value === "bigint") return `(${value}n)`;
  return Object.is(value, -0) ? "(-0)" : `(${value})`;
}

/** The code of each signal, inside the tests of its selectors. An absent selector is undefined and fails them. */
export function underConditions(
  signals: readonly SignalPlan[],
  codeOf: (signal: SignalPlan, index: number) => string,
): string {
  const indexes = new Map(signals.map((signal, index) => [signal, index]));
  const blocks = groupByConditions(signals).map((group) => {
    const tests = (group[0]?.conditions ?? []).map(({ selector, ranges }) => {
      const raw = `r${indexes.get(selector) ?? 0}`;
      if (!indexes.has(selector)) return "false";
      return `(${ranges.map(([from, to]) => `${raw} >= ${literal(from)} && ${raw} <= ${literal(to)}`).join(" || ")})`;
    });
    const body = group.map((signal) => codeOf(signal, indexes.get(signal) ?? 0)).join("\n");
    return tests.length === 0 ? body : `if (${tests.join(" && ")}) {\n${body}\n}`;
  });
  const selectors = signals.flatMap((signal, index) => (signal.isSelector ? [`let r${index};`] : []));
  return [...selectors, ...blocks].join("\n");
}

const scratch = new DataView(new ArrayBuffer(8));
let compiledCount = 0;

/** Runs `source` once with the signals and helpers in scope. Undefined where the runtime forbids it. */
export function evaluate(
  source: string,
  signals: readonly SignalPlan[],
  helpers: Record<string, unknown>,
): unknown {
  const constants = signals.map(
    (_, index) => `const s${index} = signals[${index}], n${index} = names[${index}];`,
  );
  const scope = { ...helpers, signals, names: signals.map(({ name }) => asKey(name)), scratch };
  // V8 shares type feedback between equal sources, which would slow messages that differ only in their names.
  const body = `"use strict"; // ${compiledCount++}\n${constants.join("\n")}\n${source}`;
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- see the top of this file
    const factory = new Function(...Object.keys(scope), body) as (...values: unknown[]) => unknown;
    return factory(...Object.values(scope));
  } catch (error) {
    if (error instanceof EvalError) return undefined;
    throw error;
  }
}
