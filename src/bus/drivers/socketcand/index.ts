import type { Driver } from "../../device";
import { readNetworkSettings } from "../../network/settings";
import { parseServerAddress } from "./address";
import { SocketcandDevice } from "./device";

/** A CAN interface of another machine that runs socketcand. */
export const socketcandDriver: Driver = {
  defaultChannel: "",
  configure({ channel }, settings) {
    const address = parseServerAddress(channel);
    if (!address)
      throw settings.invalid("channel", "the server's address and interface, as tcp://host:29536/can0");
    const network = readNetworkSettings(settings);
    return {
      capabilities: {
        fd: false,
        esi: false,
        remote: false,
        echo: false,
        filters: false,
        bitrate: false,
        drops: false,
      },
      async open(events) {
        const device = new SocketcandDevice(address, network, events);
        await device.opened;
        return device;
      },
    };
  },
  list: () => [],
};
