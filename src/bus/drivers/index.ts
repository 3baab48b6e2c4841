import type { Driver } from "../device";
import { passthruDriver } from "./passthru";
import { slcanDriver } from "./slcan";
import { socketcanDriver } from "./socketcan";
import { virtualDriver } from "./virtual";
import { virtualcanDriver } from "./virtualcan";

/** The first is the default. */
export const DRIVERS = {
  virtual: virtualDriver,
  socketcan: socketcanDriver,
  slcan: slcanDriver,
  passthru: passthruDriver,
  virtualcan: virtualcanDriver,
} satisfies Record<string, Driver>;

export type DriverName = keyof typeof DRIVERS;
export const DRIVER_NAMES = Object.keys(DRIVERS) as DriverName[];
