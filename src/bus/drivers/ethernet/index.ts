import type { Driver } from "../../device";
import { type ConverterSetup, EthernetDevice } from "./device";
import type { ETHERNET_SETTINGS } from "./settings";

/** CAN to Ethernet converters with 13-byte frames, such as USR's and Ebyte's. */
export const driver: Driver<typeof ETHERNET_SETTINGS> = {
  configure({ channel, silenceLimit, paceBitrate, localPort = 0 }) {
    const address = channel.target;
    const setup: ConverterSetup = { address, silenceLimit, paceBitrate, localPort, isSilent: false };
    return {
      capabilities: { fd: false, esi: false, remote: true, filters: false, drops: false },
      async open(events) {
        const device = new EthernetDevice(setup, events);
        await device.link.opened;
        return device;
      },
    };
  },
  list: () => [],
};
