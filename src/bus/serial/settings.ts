import type { Setting } from "../../base/setting-declarations";
import { wholeNumber } from "../../base/setting-kinds";
import { anyText, channel } from "../driver-settings";

export const SERIAL_PORT = channel(anyText, "a serial port such as /dev/ttyACM0 or COM3");

export function baudRate(ifMissing: number): Setting<number> {
  return wholeNumber(300, 12_000_000, { icon: "usb", ifMissing });
}
