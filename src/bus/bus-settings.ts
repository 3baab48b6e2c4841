import type { Declarations, Setting } from "../base/setting-declarations";
import { choice, flag, milliseconds, text, variants, wholeNumber } from "../base/setting-kinds";
import { ANY_BITRATE, type Channel, FD, never, RECEIVE_OWN, unsupported } from "./driver-settings";
import { DRIVER_NAMES, DRIVER_SETTINGS, type DriverName } from "./drivers";

/** The settings of a bus: those that every driver has, and those that each declares. */

export const DEFAULT_STALL_LIMIT_MS = 5000;
export const DEFAULT_MAX_AGE_MS = 1000;
/** Ten seconds of the fullest bus: the shortest CAN FD frames, at 1 and 8 Mbit/s. */
const DEFAULT_BACKLOG = 300_000;

/** The frames of the virtual bus never leave the process. */
export function needsEngine({ driver }: { driver: DriverName }): boolean {
  return driver !== "virtual";
}

/** Each driver's declaration of a setting. `otherwise` gives one for a driver that has none. */
function byDriver<Value>(key: string, otherwise?: (driver: string) => Setting): Setting<Value> {
  const declared = DRIVER_NAMES.flatMap((driver): [string, Setting][] => {
    const own: Declarations = DRIVER_SETTINGS[driver];
    const setting = own[key] ?? otherwise?.(driver);
    return setting ? [[driver, setting]] : [];
  });
  return variants("driver", Object.fromEntries(declared)) as Setting<Value>;
}

/** To pass over such a setting would leave the bus doing something else than the user believes. */
function refusedUnlessDeclared<Value>(key: string, setting: Setting<Value>, what: string): Setting<Value> {
  return byDriver(key, (driver) => ({
    ...setting,
    offeredWhen: never,
    check: (value: unknown) => (value === false ? undefined : unsupported(driver, what, key)),
  }));
}

const LINE_SETTINGS = {
  driver: choice(DRIVER_NAMES, { icon: "plug" }),
  channel: byDriver<Channel<unknown> | undefined>("channel"),
  bitrate: refusedUnlessDeclared("bitrate", ANY_BITRATE, "set the bit rate"),
  fd: refusedUnlessDeclared("fd", FD, "use CAN FD"),
  dataBitrate: byDriver<number | undefined>("dataBitrate"),
  receiveOwn: refusedUnlessDeclared("receiveOwn", RECEIVE_OWN, "receive its own frames"),
  listenOnly: flag(),
};

const LIMIT_SETTINGS = {
  queueSize: wholeNumber(1, 1_000_000, { icon: "list-ol", ifMissing: 10_000 }),
  // A missing one is not the same as the default written out: it also allows for an engine's start.
  maxAge: milliseconds(1),
  backlog: wholeNumber(1, 10_000_000, {
    icon: "database",
    ifMissing: DEFAULT_BACKLOG,
    offeredWhen: needsEngine,
  }),
  stallLimit: milliseconds(10, {
    icon: "pause",
    ifMissing: DEFAULT_STALL_LIMIT_MS,
    offeredWhen: needsEngine,
  }),
  nodePath: text({ icon: "terminal", offeredWhen: needsEngine }),
};

function driversOwnSettings(): object {
  const keys = Object.values(DRIVER_SETTINGS).flatMap((declared) => Object.keys(declared));
  return Object.fromEntries(keys.filter((key) => !(key in LINE_SETTINGS)).map((key) => [key, byDriver(key)]));
}

export const BUS_SETTINGS = { ...LINE_SETTINGS, ...driversOwnSettings(), ...LIMIT_SETTINGS };
