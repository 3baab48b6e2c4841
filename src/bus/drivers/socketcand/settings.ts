import { channel } from "../../driver-settings";
import { type Address, parseAddress } from "../../network/address";
import { NETWORK_SETTINGS } from "../../network/settings";

const USUAL_PORT = 29536;

/** The path is the interface on the server. */
function serverAddress(text: string): Address | undefined {
  const address = parseAddress(text, USUAL_PORT);
  return address?.protocol === "tcp" && /^[\w.-]{1,16}$/.test(address.path) ? address : undefined;
}

export const SOCKETCAND_SETTINGS = {
  channel: channel(serverAddress, "the server's address and interface, as tcp://host:29536/can0"),
  ...NETWORK_SETTINGS,
};
