import type { Device, DeviceEvents, Driver } from "../../device";
import { codeOfRate, readDataBitrate, USUAL_BITRATE } from "../../rates";
import { listPorts, openPort, readPort } from "../../serial/port";
import { SlcanDevice } from "./device";
import { BITRATE_COMMANDS, DATA_BITRATE_COMMANDS } from "./protocol";
import { FIRMWARES, type SlcanSetup } from "./start-up";

/** CANable, USBtin, Lawicel and others that speak SLCAN on a serial port. */
export const slcanDriver: Driver = {
  defaultChannel: "",
  configure({ channel, fd, listenOnly, bitrate = USUAL_BITRATE }, settings) {
    const dataBitrate = readDataBitrate(settings);
    const setup: SlcanSetup = {
      path: channel,
      rateCommands: [
        codeOfRate(settings, "bitrate", bitrate, BITRATE_COMMANDS),
        ...(fd ? [codeOfRate(settings, "dataBitrate", dataBitrate, DATA_BITRATE_COMMANDS)] : []),
      ],
      listenOnly,
      firmware: settings.choice("firmware", FIRMWARES),
      startDelay: settings.number("startDelay", 0, 5000) ?? 0,
      mustAnswer: false,
    };
    const port = readPort(channel, settings, 115_200);
    const open = async (events: DeviceEvents): Promise<Device> => {
      const device = new SlcanDevice(await openPort(port), { bitrate, dataBitrate }, setup, events);
      await device.start();
      return device;
    };
    return {
      capabilities: {
        fd,
        esi: false,
        remote: true,
        echo: false,
        filters: false,
        bitrate: true,
        drops: false,
      },
      open,
    };
  },
  list: listPorts,
};
