import type { Driver } from "../../device";
import { SocketcandDevice } from "./device";
import type { SOCKETCAND_SETTINGS } from "./settings";

/** A CAN interface of another machine that runs socketcand. */
export const driver: Driver<typeof SOCKETCAND_SETTINGS> = {
  configure(settings) {
    return {
      capabilities: { fd: false, esi: false, remote: false, filters: false, drops: false },
      async open(events) {
        const device = new SocketcandDevice(settings.channel.target, settings, events);
        await device.opened;
        return device;
      },
    };
  },
  list: () => [],
};
