import { attempt, type CanError } from "../../src/base/errors";
import { readSettings } from "../../src/base/setting-declarations";
import type { Settings } from "../../src/base/settings";
import { configureBus } from "../../src/bus/configure";
import { checkEncoding } from "../../src/database/text";
import { LatestValues } from "../../src/readings/latest-values";
import { RegisterMap } from "../../src/gateway/register-map";
import { FlowRequests } from "../../src/cyclic/requested/flow-requests";
import { readCondition } from "../../src/rig/condition";
import { TransmitTable } from "../../src/cyclic/transmit-table";
import { Watchdog } from "../../src/rig/watchdog";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { select } from "../../src/signals/selection";
import { readPlainFrames } from "../can-cyclic/plain-frames";
import { selectFor } from "../can-decode/selection";
import { SETTINGS as DECODE_SETTINGS } from "../can-decode/settings";
import { SETTINGS as MAP_SETTINGS } from "../modbus-map/settings";
import { misfitsOf } from "../can-encode/misfits";
import { SETTINGS as ENCODE_SETTINGS } from "../can-encode/settings";
import { SETTINGS as WATCH_SETTINGS } from "../can-watch/settings";
import { BUS_CHECKS } from "./bus-checks";

/** What a node's settings would fail with at deploy, found by the code that runs then. */

type Check = (processor: FrameProcessor, settings: Settings) => CanError[];

const nothing = (): void => undefined;

const CHECKS = {
  ...BUS_CHECKS,
  "can-bus"(_processor, settings) {
    configureBus(settings);
    return [];
  },
  "can-dbc"(_processor, settings) {
    checkEncoding(settings.text("encoding").trim());
    return [];
  },
  "can-decode": (processor, settings) => selectFor(processor, readSettings(DECODE_SETTINGS, settings)).errors,
  "can-snapshot": (processor, settings) =>
    select(processor, settings.texts("messages"), settings.texts("signals")).errors,
  "modbus-map"(processor, stored) {
    const settings = readSettings(MAP_SETTINGS, stored);
    const values = new LatestValues(processor, settings, {});
    return new RegisterMap(processor, settings.registers, values, new Map()).problems;
  },
  "can-encode": (processor, settings) => misfitsOf(processor, readSettings(ENCODE_SETTINGS, settings)),
  "can-cyclic"(processor, settings) {
    const chosen = readPlainFrames(settings) ?? { processor, settings };
    return new TransmitTable(chosen.processor, chosen.settings, new FlowRequests(true), nothing).problems;
  },
  "can-watch"(processor, settings) {
    const { mode, signal, value } = readSettings(WATCH_SETTINGS, settings);
    if (mode === "monitor") return new Watchdog(settings, nothing).load(processor);
    if (signal !== "" && value !== undefined) readCondition(processor, settings);
    return [];
  },
} satisfies Record<string, Check>;

export const CHECKED_TYPES = Object.keys(CHECKS) as (keyof typeof CHECKS)[];

export function problemsOf(
  type: keyof typeof CHECKS,
  processor: FrameProcessor,
  settings: Settings,
): CanError[] {
  const thrown: CanError[] = [];
  return attempt(thrown, () => CHECKS[type](processor, settings)) ?? thrown;
}
