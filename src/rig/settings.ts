import { choice, exactText, flag, milliseconds, number, parsed, text } from "../base/setting-kinds";
import { CHOICE_SETTINGS } from "../cyclic/settings";
import { MISSED_CYCLES } from "../readings/freshness";
import { SENDERS } from "../readings/settings";

export const WATCHDOG_SETTINGS = {
  ...CHOICE_SETTINGS,
  /** In cycle times. */
  missingAfter: number(1, 1_000_000, { ifMissing: MISSED_CYCLES, icon: "clock-o" }),
  senders: SENDERS,
  checkRange: flag({ ifMissing: true }),
};

const OPERATORS = ["==", "!=", "<", "<=", ">", ">="] as const;
export type Operator = (typeof OPERATORS)[number];

export function takesTolerance({ operator }: { operator: Operator }): boolean {
  return operator === "==" || operator === "!=";
}

/** What a test step waits for. A message may bring the signal and the value, so a node can do without them. */
export const CONDITION_SETTINGS = {
  signal: exactText(),
  operator: choice(OPERATORS),
  /** Only its signal can tell whether it is right. */
  value: parsed((stored) => stored, "a value"),
  sender: text({ icon: "users" }),
  tolerance: number(0, Number.MAX_VALUE, { ifMissing: 0, icon: "arrows-h", offeredWhen: takesTolerance }),
  timeout: milliseconds(1, { ifMissing: 1000 }),
};
