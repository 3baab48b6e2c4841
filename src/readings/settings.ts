import { allWith, type ValuesOf } from "../base/setting-declarations";
import { choice, milliseconds, wholeNumber } from "../base/setting-kinds";

/** The settings that say how a node reads frames. The editor uses this file too. */

/** With "each", every sender of a message has names, events and a staleness of its own. */
export const SENDERS = choice(["each", "together"], {
  ifMissing: "together",
  initial: "each",
  icon: "users",
});
export type SenderMode = ReturnType<typeof SENDERS.parse>;

/** With "frames", intervals pass as the frames' own times tell it. */
export const CLOCK = choice(["frames", "computer"], {
  ifMissing: "computer",
  initial: "frames",
  icon: "history",
});
export type ClockChoice = ReturnType<typeof CLOCK.parse>;

export const FRESHNESS_SETTINGS = allWith(
  { section: "freshness" },
  {
    /** How long a value lasts; 0 is for ever. Undefined goes by each message's cycle time. */
    staleAfter: milliseconds(0, { icon: "hourglass-end" }),
    /** The only J1939 address that counts. */
    source: wholeNumber(0, 255, { icon: "microchip" }),
  },
);
export type FreshnessRules = ValuesOf<typeof FRESHNESS_SETTINGS>;
