import { flag } from "../../../base/setting-kinds";
import { BITRATE, channel, DATA_BITRATE, FD, RECEIVE_OWN } from "../../driver-settings";
import { LIBRARY } from "../../vendor/settings";

function numberOf(text: string): number | undefined {
  return /^\d{1,3}$/.test(text) ? Number(text) : undefined;
}

export const KVASER_SETTINGS = {
  channel: channel(numberOf, "a channel's number, counted from 0", { ifMissing: "0" }),
  bitrate: BITRATE,
  fd: FD,
  dataBitrate: DATA_BITRATE,
  receiveOwn: RECEIVE_OWN,
  library: LIBRARY,
  allowVirtual: flag(),
};
