import { allWith } from "../../src/base/setting-declarations";
import { choice } from "../../src/base/setting-kinds";
import { CONDITION_SETTINGS, WATCHDOG_SETTINGS } from "../../src/rig/settings";
import { DATABASE, NAME, OPTIONAL_BUS } from "../common-settings";

export const SETTINGS = {
  name: NAME,
  bus: OPTIONAL_BUS,
  database: DATABASE,
  mode: choice(["monitor", "expect"], { icon: "eye" }),
  ...allWith({ when: { mode: ["monitor"] } }, WATCHDOG_SETTINGS),
  ...allWith({ when: { mode: ["expect"] } }, CONDITION_SETTINGS),
};
