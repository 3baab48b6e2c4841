import { choice, number } from "../../../base/setting-kinds";
import { BITRATE, DATA_BITRATE, FD, rateAmong } from "../../driver-settings";
import { baudRate, SERIAL_PORT } from "../../serial/settings";
import { BITRATE_COMMANDS, DATA_BITRATE_COMMANDS, FIRMWARES } from "./protocol";

export const SLCAN_SETTINGS = {
  channel: SERIAL_PORT,
  bitrate: rateAmong(BITRATE, BITRATE_COMMANDS),
  fd: FD,
  dataBitrate: rateAmong(DATA_BITRATE, DATA_BITRATE_COMMANDS),
  firmware: choice(FIRMWARES, { icon: "microchip" }),
  baudRate: baudRate(115_200),
  startDelay: number(0, 5000, { icon: "hourglass-start", ifMissing: 0 }),
};
