import { choice } from "../../../base/setting-kinds";
import { BITRATE, rateAmong } from "../../driver-settings";
import { baudRate, SERIAL_PORT } from "../../serial/settings";
import { BITRATE_CODES } from "./protocol";

export const USB_CAN_A_SETTINGS = {
  channel: SERIAL_PORT,
  bitrate: rateAmong(BITRATE, BITRATE_CODES),
  baudRate: baudRate(2_000_000),
  frameType: choice(["standard", "extended"], { icon: "tag" }),
};
