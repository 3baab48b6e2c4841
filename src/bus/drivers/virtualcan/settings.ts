import { channel, FD_ALWAYS, RECEIVE_OWN } from "../../driver-settings";
import { type Address, parseAddress } from "../../network/address";
import { CHANNEL_NAME, DEFAULT_PORT } from "./protocol";

/** The path is the channel. It must not be one of the server's commands. */
function serverAddress(text: string): Address | undefined {
  const address = parseAddress(text.includes("://") ? text : `tcp://localhost/${text}`, DEFAULT_PORT);
  if (address?.protocol !== "tcp") return undefined;
  return CHANNEL_NAME.test(address.path) && !/^(?:dis)?connect$/.test(address.path) ? address : undefined;
}

export const VIRTUALCAN_SETTINGS = {
  channel: channel(serverAddress, "a name such as can0, or an address such as tcp://127.0.0.1:35468/can0", {
    ifMissing: "can0",
  }),
  fd: FD_ALWAYS,
  receiveOwn: RECEIVE_OWN,
};
