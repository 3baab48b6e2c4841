import { flag } from "../../../base/setting-kinds";
import { anyText, channel, FD_ALWAYS } from "../../driver-settings";

/** A new one must not pass for an interface. It also hears itself, or a flow with one bus would get nothing. */
export const VIRTUAL_SETTINGS = {
  channel: channel(anyText, "a name", { ifMissing: "can0", initial: "virtual" }),
  fd: FD_ALWAYS,
  receiveOwn: flag({ initial: true }),
};
