import { isRecord } from "../../src/base/records";
import type { ValuesOf } from "../../src/base/setting-declarations";
import { choice, flag, milliseconds, names, special } from "../../src/base/setting-kinds";
import { CLOCK, SENDERS } from "../../src/readings/settings";
import { readDeadbands } from "../../src/signals/changes/deadband";
import { DATABASE, NAME, OPTIONAL_BUS } from "../common-settings";

/** A hand-written flow may have an object. */
function deadbandsAsText(stored: unknown): string | undefined {
  if (!isRecord(stored)) return undefined;
  const items = Object.entries(stored).map((entry) => entry.join("="));
  return items.join(", ");
}

export const SETTINGS = {
  name: NAME,
  database: DATABASE,
  bus: OPTIONAL_BUS,
  messages: names(),
  signals: names(),
  output: choice(["message", "signal"], { icon: "sign-out" }),
  senders: SENDERS,
  interval: milliseconds(0),
  clock: { ...CLOCK, when: ({ interval = 0 }: { interval?: number }) => interval > 0 },
  onChange: flag(),
  deadband: {
    ...special(readDeadbands, { icon: "arrows-v", asText: deadbandsAsText }),
    kind: "text" as const,
  },
  labels: choice(["beside", "replace", "none"], { icon: "font" }),
  units: flag({ ifMissing: true }),
  outOfRange: flag(),
  notAvailable: choice(["null", "omit", "keep"], { ifMissing: "keep", initial: "null", icon: "ban" }),
  frame: choice(["text", "object", "none"], { ifMissing: "object", initial: "text", icon: "paperclip" }),
  bigints: choice(["string", "bigint"], { icon: "sort-numeric-asc" }),
};

export type DecodeSettings = ValuesOf<typeof SETTINGS>;
