import { type Address, parseAddress } from "../../network/address";

const USUAL_PORT = 29536;

/** The path is the interface on the server. The editor uses this too. */
export function parseServerAddress(text: string): Address | undefined {
  const address = parseAddress(text, USUAL_PORT);
  return address?.protocol === "tcp" && /^[\w.-]{1,16}$/.test(address.path) ? address : undefined;
}
