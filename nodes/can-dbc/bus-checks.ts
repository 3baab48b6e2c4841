import { CanError, orError } from "../../src/base/errors";
import { readSettings } from "../../src/base/setting-declarations";
import type { Settings } from "../../src/base/settings";
import { type BusConfiguration, configureBus, refusalOf } from "../../src/bus/configure";
import { frameOf } from "../../src/protocols/isotp/frames";
import { isoTpOptionsOf } from "../../src/protocols/isotp/options";
import { SETTINGS as DIAGNOSE_SETTINGS } from "../can-diagnose/settings";
import { SETTINGS as ISOTP_SETTINGS } from "../can-isotp/settings";
import { listenOnly } from "../can-j1939/listen-only";
import { SETTINGS as J1939_SETTINGS } from "../can-j1939/settings";

/** What a node asks of its bus, but the bus cannot do. The editor gives the bus's settings in `busSettings`. */

/** Undefined if the editor does not know it, or if it is wrong, which the bus says by itself. */
function busOf(settings: Settings): BusConfiguration | undefined {
  if (settings.raw("busSettings") === undefined) return undefined;
  const bus = orError(() => configureBus(settings.inside("busSettings")));
  return bus instanceof CanError ? undefined : bus;
}

function framingProblems(settings: Settings, chosen: Parameters<typeof isoTpOptionsOf>[0]): CanError[] {
  const bus = busOf(settings);
  const refusal = bus && refusalOf(bus, frameOf(isoTpOptionsOf(chosen).tx, [0]));
  return refusal instanceof CanError ? [refusal] : [];
}

export const BUS_CHECKS = {
  "can-isotp": (_processor: unknown, settings: Settings): CanError[] =>
    framingProblems(settings, readSettings(ISOTP_SETTINGS, settings)),
  "can-diagnose": (_processor: unknown, settings: Settings): CanError[] =>
    framingProblems(settings, readSettings(DIAGNOSE_SETTINGS, settings)),
  "can-j1939"(_processor: unknown, settings: Settings): CanError[] {
    const { requests } = readSettings(J1939_SETTINGS, settings);
    return requests.length > 0 && busOf(settings)?.listenOnly ? [listenOnly()] : [];
  },
};
