import type { ValuesOf } from "../../src/base/setting-declarations";
import { choice, exactText, flag, milliseconds, names } from "../../src/base/setting-kinds";
import { CLOCK, FRESHNESS_SETTINGS, SENDERS } from "../../src/readings/settings";
import { DATABASE, NAME, OPTIONAL_BUS } from "../common-settings";

export const SETTINGS = {
  name: NAME,
  bus: OPTIONAL_BUS,
  database: DATABASE,
  messages: names(),
  signals: names(),
  interval: milliseconds(0, { initial: "1000" }),
  clock: CLOCK,
  output: choice(["message", "signal"], { icon: "sign-out" }),
  names: choice(["path", "signal"], { icon: "font" }),
  senders: SENDERS,
  topic: exactText({ icon: "tasks" }),
  statistics: flag(),
  labels: flag(),
  ...FRESHNESS_SETTINGS,
};

export type SnapshotSettings = ValuesOf<typeof SETTINGS>;
