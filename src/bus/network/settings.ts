import { MAX_TIMER_MS } from "../../base/clock";
import type { Settings } from "../../base/settings";
import { Pacer } from "../flow/pacer";

/** Linux's usual transmit queue holds ten frames. */
const MOST_AT_PEER = 8;

export interface NetworkSettings {
  /** Milliseconds; 0 turns the check off. */
  silenceLimit: number;
  /** The rate of the bus at the far end, if sending is to keep to it. */
  paceBitrate: number | undefined;
}

export function readNetworkSettings(settings: Settings): NetworkSettings {
  return {
    silenceLimit: settings.number("silenceLimit", 0, MAX_TIMER_MS) ?? 5000,
    paceBitrate: settings.wholeNumber("paceBitrate", 1000, 1_000_000),
  };
}

export function pacerFor({ paceBitrate }: NetworkSettings): Pacer | undefined {
  return paceBitrate === undefined ? undefined : new Pacer({ bitrate: paceBitrate }, MOST_AT_PEER);
}
