import { wholeNumber } from "../../../base/setting-kinds";
import { channel } from "../../driver-settings";
import { type Address, parseAddress } from "../../network/address";
import { NETWORK_SETTINGS } from "../../network/settings";

function converterAddress(text: string): Address | undefined {
  const address = parseAddress(text);
  return address?.path === "" ? address : undefined;
}

export const ETHERNET_SETTINGS = {
  channel: channel(converterAddress, "the converter's address, as tcp://host:port or udp://host:port"),
  ...NETWORK_SETTINGS,
  localPort: wholeNumber(1, 65535, { icon: "sign-in" }),
};
