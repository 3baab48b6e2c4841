import { BITRATE, channel, checkRate, DATA_BITRATE, FD, RECEIVE_OWN } from "../../driver-settings";
import { LIBRARY } from "../../vendor/settings";
import { handleOf } from "./handles";
import { BITRATE_CODES, checkFdRate } from "./timing";

export const PCAN_SETTINGS = {
  channel: channel(handleOf, "a channel such as PCAN_USBBUS1, PCAN_PCIBUS1 or PCAN_LANBUS1", {
    ifMissing: "PCAN_USBBUS1",
  }),
  bitrate: {
    ...BITRATE,
    check: (rate: number, { fd }: { fd: boolean }) =>
      fd ? checkFdRate("nom", rate) : checkRate(rate, BITRATE_CODES),
  },
  fd: FD,
  dataBitrate: { ...DATA_BITRATE, check: (rate: number) => checkFdRate("data", rate) },
  receiveOwn: RECEIVE_OWN,
  library: LIBRARY,
};
