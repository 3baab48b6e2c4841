import { show } from "../../base/errors";
import { formatRanges, inRanges, normaliseRanges } from "../description/multiplex";
import type { Raw, SignalPlan } from "../plan/signal-plan";
import { signalError } from "../plan/to-raw";

/** Of signals that share a name, the one that these values of the selectors make present. */
export function presentVariant(
  variants: readonly SignalPlan[],
  rawOf: (selector: SignalPlan) => Raw,
): SignalPlan | undefined {
  return variants.find(({ conditions }) =>
    conditions.every(({ selector, ranges }) => inRanges(ranges, rawOf(selector))),
  );
}

export function noVariant(signal: SignalPlan, variants: readonly SignalPlan[]): Error {
  const selector = signal.conditions[0]?.selector;
  const ranges = variants.flatMap(
    ({ conditions }) => conditions.find((each) => each.selector === selector)?.ranges ?? [],
  );
  const cause = `it is only present when ${show(selector?.name)} is ${formatRanges(normaliseRanges(ranges))} (raw); give that signal too`;
  return signalError("CAN_INACTIVE_SIGNAL", signal, cause);
}
