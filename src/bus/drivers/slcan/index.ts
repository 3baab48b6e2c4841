import type { Adapter, Driver } from "../../device";
import { codeOfRate } from "../../driver-settings";
import type { BusRates } from "../../flow/pacer";
import { hostAndPort } from "../../network/address";
import { listPorts, openPort, portAt, type PortSettings } from "../../serial/port";
import { SlcanDevice } from "./device";
import { BITRATE_COMMANDS, DATA_BITRATE_COMMANDS } from "./protocol";
import { type RemoteSettings, RemoteSlcanDevice } from "./remote-device";
import type { SlcanSetup } from "./start-up";
import type { SLCAN_SETTINGS } from "./settings";

function onPort(port: PortSettings, rates: BusRates, setup: SlcanSetup): Adapter["open"] {
  return async (events) => {
    const device = new SlcanDevice(await openPort(port), rates, setup, events);
    await device.start();
    return device;
  };
}

function onNetwork(settings: RemoteSettings, setup: SlcanSetup): Adapter["open"] {
  return async (events) => {
    const device = new RemoteSlcanDevice(settings, setup, events);
    await device.opened;
    return device;
  };
}

/** CANable, USBtin, Lawicel and others that speak SLCAN on a serial port, and WiCAN and others that do over TCP. */
export const driver: Driver<typeof SLCAN_SETTINGS> = {
  configure(settings) {
    const { channel, bitrate, fd, dataBitrate, listenOnly, firmware, baudRate, startDelay } = settings;
    const { target } = channel;
    const isRemote = typeof target !== "string";
    const setup: SlcanSetup = {
      path: isRemote ? hostAndPort(target) : target,
      isRemote,
      rateCommands: [
        codeOfRate(bitrate, BITRATE_COMMANDS),
        ...(fd ? [codeOfRate(dataBitrate, DATA_BITRATE_COMMANDS)] : []),
      ],
      listenOnly,
      firmware,
      startDelay,
      mustAnswer: false,
    };
    return {
      capabilities: { fd, esi: false, remote: true, filters: false, drops: false },
      open: isRemote
        ? onNetwork({ ...settings, address: target }, setup)
        : onPort(portAt(target, baudRate), { bitrate, dataBitrate }, setup),
    };
  },
  listLoadsLibrary: true,
  list: listPorts,
};
