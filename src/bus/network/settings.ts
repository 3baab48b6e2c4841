import type { ValuesOf } from "../../base/setting-declarations";
import { milliseconds } from "../../base/setting-kinds";
import { ANY_BITRATE } from "../driver-settings";

export const NETWORK_SETTINGS = {
  /** 0 turns the check off. */
  silenceLimit: milliseconds(0, { icon: "heartbeat", ifMissing: 5000 }),
  /** The rate of the bus at the far end, if sending is to keep to it. */
  paceBitrate: ANY_BITRATE,
};

export type NetworkSettings = ValuesOf<typeof NETWORK_SETTINGS>;
