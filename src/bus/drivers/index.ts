import type { Driver } from "../device";
import { ethernetDriver } from "./ethernet";
import { kvaserDriver } from "./kvaser";
import { passthruDriver } from "./passthru";
import { pcanDriver } from "./pcan";
import { slcanDriver } from "./slcan";
import { socketcanDriver } from "./socketcan";
import { socketcandDriver } from "./socketcand";
import { usbCanADriver } from "./usb-can-a";
import { virtualDriver } from "./virtual";
import { virtualcanDriver } from "./virtualcan";

/** The first is the default. */
export const DRIVERS = {
  virtual: virtualDriver,
  socketcan: socketcanDriver,
  slcan: slcanDriver,
  "usb-can-a": usbCanADriver,
  pcan: pcanDriver,
  kvaser: kvaserDriver,
  passthru: passthruDriver,
  socketcand: socketcandDriver,
  ethernet: ethernetDriver,
  virtualcan: virtualcanDriver,
} satisfies Record<string, Driver>;

export type DriverName = keyof typeof DRIVERS;
export const DRIVER_NAMES = Object.keys(DRIVERS) as DriverName[];
