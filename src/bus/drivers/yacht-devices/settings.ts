import { channel, RECEIVE_OWN } from "../../driver-settings";
import { type Address, parseAddress } from "../../network/address";
import { SILENCE_LIMIT } from "../../network/settings";

function gatewayAddress(text: string): Address | undefined {
  const address = parseAddress(text);
  return address?.path === "" ? address : undefined;
}

export const YACHT_DEVICES_SETTINGS = {
  channel: channel(gatewayAddress, "the gateway's address, as tcp://host:port or udp://host:port"),
  receiveOwn: RECEIVE_OWN,
  silenceLimit: SILENCE_LIMIT,
};
