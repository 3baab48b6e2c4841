import { show } from "../../base/errors";
import type { RawRange } from "../description/description";
import type { MessagePlan } from "../plan/message-plan";
import { formatRanges, inRanges, intersectRanges } from "../description/multiplex";
import type { Raw, SignalPlan } from "../plan/signal-plan";
import { signalError } from "../plan/to-raw";

interface Demand {
  ranges: RawRange[];
  by: SignalPlan;
}

/**
 * Checks that the selectors among `values` activate the other signals there, and adds the selectors
 * that were left out. `fallback` gives what a selector would be if nothing depended on it.
 */
export function completeSelectors(
  plan: MessagePlan,
  values: Map<SignalPlan, Raw>,
  fallback: (selector: SignalPlan) => Raw,
): void {
  const demands = new Map<SignalPlan, Demand>();
  // Backwards, so that every demand on a selector is known when its turn comes.
  for (const signal of plan.signals.toReversed()) {
    const demand = demands.get(signal);
    if (demand) values.set(signal, choose(signal, demand, fallback));
    if (!values.has(signal)) continue;
    for (const { selector, ranges } of signal.conditions) {
      const given = values.get(selector);
      if (given === undefined) {
        demands.set(selector, narrow(demands.get(selector), { ranges, by: signal }, selector));
      } else if (!inRanges(ranges, given)) {
        const cause = `it is only present when ${show(selector.name)} is ${formatRanges(ranges)} (raw), not ${show(given)}`;
        throw signalError("CAN_INACTIVE_SIGNAL", signal, cause);
      }
    }
  }
}

function narrow(earlier: Demand | undefined, demand: Demand, selector: SignalPlan): Demand {
  if (!earlier) return demand;
  const ranges = intersectRanges(earlier.ranges, demand.ranges);
  if (ranges.length > 0) return { ranges, by: demand.by };
  const cause = `no value of ${show(selector.name)} puts it in one frame with ${show(earlier.by.name)}`;
  throw signalError("CAN_INACTIVE_SIGNAL", demand.by, cause);
}

function choose(selector: SignalPlan, { ranges, by }: Demand, fallback: (selector: SignalPlan) => Raw): Raw {
  const { min, max } = selector.capacity;
  const [first, ...others] = intersectRanges(ranges, [[Number(min), Number(max)]]);
  if (first && others.length === 0 && first[0] === first[1]) {
    return selector.kind === "wide" ? BigInt(first[0]) : first[0];
  }
  const raw = fallback(selector);
  if (inRanges(ranges, raw)) return raw;
  const advice = first ? "give that signal too" : "its bits cannot hold that";
  const cause = `it is only present when ${show(selector.name)} is ${formatRanges(ranges)} (raw); ${advice}`;
  throw signalError("CAN_INACTIVE_SIGNAL", by, cause);
}
