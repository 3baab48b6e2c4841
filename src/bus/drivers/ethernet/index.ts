import type { Driver } from "../../device";
import { parseAddress } from "../../network/address";
import { readNetworkSettings } from "../../network/settings";
import { type ConverterSetup, EthernetDevice } from "./device";

/** CAN to Ethernet converters with 13-byte frames, such as USR's and Ebyte's. */
export const ethernetDriver: Driver = {
  defaultChannel: "",
  configure({ channel }, settings) {
    const address = parseAddress(channel);
    if (address?.path !== "")
      throw settings.invalid("channel", "the converter's address, as tcp://host:port or udp://host:port");
    const setup: ConverterSetup = {
      ...readNetworkSettings(settings),
      address,
      localPort: settings.wholeNumber("localPort", 1, 65535) ?? 0,
      isSilent: false,
    };
    return {
      capabilities: {
        fd: false,
        esi: false,
        remote: true,
        echo: false,
        filters: false,
        bitrate: false,
        drops: false,
      },
      async open(events) {
        const device = new EthernetDevice(setup, events);
        await device.link.opened;
        return device;
      },
    };
  },
  list: () => [],
};
