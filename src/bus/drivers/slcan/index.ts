import type { Device, DeviceEvents, Driver } from "../../device";
import { codeOfRate } from "../../driver-settings";
import { listPorts, openPort, portAt } from "../../serial/port";
import { SlcanDevice } from "./device";
import { BITRATE_COMMANDS, DATA_BITRATE_COMMANDS } from "./protocol";
import type { SlcanSetup } from "./start-up";
import type { SLCAN_SETTINGS } from "./settings";

/** CANable, USBtin, Lawicel and others that speak SLCAN on a serial port. */
export const driver: Driver<typeof SLCAN_SETTINGS> = {
  configure({ channel, bitrate, fd, dataBitrate, listenOnly, firmware, baudRate, startDelay }) {
    const setup: SlcanSetup = {
      path: channel.target,
      rateCommands: [
        codeOfRate(bitrate, BITRATE_COMMANDS),
        ...(fd ? [codeOfRate(dataBitrate, DATA_BITRATE_COMMANDS)] : []),
      ],
      listenOnly,
      firmware,
      startDelay,
      mustAnswer: false,
    };
    const port = portAt(channel.target, baudRate);
    const open = async (events: DeviceEvents): Promise<Device> => {
      const device = new SlcanDevice(await openPort(port), { bitrate, dataBitrate }, setup, events);
      await device.start();
      return device;
    };
    return {
      capabilities: { fd, esi: false, remote: true, filters: false, drops: false },
      open,
    };
  },
  listLoadsLibrary: true,
  list: listPorts,
};
