import { flag, rows } from "../../src/base/setting-kinds";
import { FILTER_SETTINGS } from "../../src/bus/filter";
import { BUS, NAME } from "../common-settings";

export const SETTINGS = {
  name: NAME,
  bus: BUS,
  filters: rows(FILTER_SETTINGS, { icon: "filter" }),
  errorFrames: flag(),
  stateOutput: flag(),
};
