import { Pacer } from "../flow/pacer";
import type { NetworkSettings } from "./settings";

/** Linux's usual transmit queue holds ten frames. */
const MOST_AT_PEER = 8;

export function pacerFor({ paceBitrate }: NetworkSettings): Pacer | undefined {
  return paceBitrate === undefined ? undefined : new Pacer({ bitrate: paceBitrate }, MOST_AT_PEER);
}
