import type { ValuesOf } from "../../base/setting-declarations";
import { milliseconds } from "../../base/setting-kinds";
import { ANY_BITRATE } from "../driver-settings";

/** 0 turns the check off. */
export const SILENCE_LIMIT = milliseconds(0, { icon: "heartbeat", ifMissing: 5000 });

export const NETWORK_SETTINGS = {
  silenceLimit: SILENCE_LIMIT,
  /** The rate of the bus at the far end, if sending is to keep to it. */
  paceBitrate: ANY_BITRATE,
};

export type NetworkSettings = ValuesOf<typeof NETWORK_SETTINGS>;
