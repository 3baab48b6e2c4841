import type { DriverSettings } from "../driver-settings";
import { ETHERNET_SETTINGS } from "./ethernet/settings";
import { KVASER_SETTINGS } from "./kvaser/settings";
import { PASSTHRU_SETTINGS } from "./passthru/settings";
import { PCAN_SETTINGS } from "./pcan/settings";
import { SLCAN_SETTINGS } from "./slcan/settings";
import { SOCKETCAN_SETTINGS } from "./socketcan/settings";
import { SOCKETCAND_SETTINGS } from "./socketcand/settings";
import { USB_CAN_A_SETTINGS } from "./usb-can-a/settings";
import { VIRTUAL_SETTINGS } from "./virtual/settings";
import { VIRTUALCAN_SETTINGS } from "./virtualcan/settings";
import { YACHT_DEVICES_SETTINGS } from "./yacht-devices/settings";

/** Every driver, by the name of its folder, in the order of the dialog's list. The first is the default. */
export const DRIVER_SETTINGS = {
  virtual: VIRTUAL_SETTINGS,
  socketcan: SOCKETCAN_SETTINGS,
  slcan: SLCAN_SETTINGS,
  "usb-can-a": USB_CAN_A_SETTINGS,
  pcan: PCAN_SETTINGS,
  kvaser: KVASER_SETTINGS,
  passthru: PASSTHRU_SETTINGS,
  socketcand: SOCKETCAND_SETTINGS,
  ethernet: ETHERNET_SETTINGS,
  "yacht-devices": YACHT_DEVICES_SETTINGS,
  virtualcan: VIRTUALCAN_SETTINGS,
} satisfies Record<string, DriverSettings>;

export type DriverName = keyof typeof DRIVER_SETTINGS;
export const DRIVER_NAMES = Object.keys(DRIVER_SETTINGS) as DriverName[];
