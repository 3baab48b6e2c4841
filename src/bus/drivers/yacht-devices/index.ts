import type { CanError } from "../../../base/errors";
import type { CanFrame } from "../../../frame/frame";
import type { Driver } from "../../device";
import { unsupported } from "../../driver-settings";
import { GatewayDevice, type GatewaySetup } from "./device";
import type { YACHT_DEVICES_SETTINGS } from "./settings";

function refusalOf({ ext, data }: CanFrame): CanError | undefined {
  if (!ext) return unsupported("yacht-devices", "send standard ids");
  return data.length === 0 ? unsupported("yacht-devices", "send a frame without data") : undefined;
}

/** Yacht Devices' NMEA 2000 gateways and routers, with their RAW protocol. */
export const driver: Driver<typeof YACHT_DEVICES_SETTINGS> = {
  configure({ channel, receiveOwn, silenceLimit, maxAge }) {
    const address = channel.target;
    const setup: GatewaySetup = { address, receiveOwn, silenceLimit, maxAge, mayBeStalled: false };
    return {
      capabilities: { fd: false, esi: false, remote: false, filters: false, drops: false },
      refusalOf,
      async open(events) {
        const device = new GatewayDevice(setup, events);
        await device.link.opened;
        return device;
      },
    };
  },
  list: () => [],
};
