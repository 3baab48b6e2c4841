import { CanError, toError } from "../../../base/errors";
import type { Adapter, Driver } from "../../device";
import { DirectDevice, type DirectSettings } from "./direct-binding";
import { loadLibc } from "../../libc";
import { listInterfaces } from "./link";
import { loadPackage, PackageDevice } from "./package-binding";
import { openWatched } from "./watched-device";
import { beyondPackage, type SOCKETCAN_SETTINGS } from "./settings";

const SHARED = { fd: true, remote: true, filters: true };

function packageAdapter(channel: string): Adapter {
  loadPackage();
  return {
    capabilities: { ...SHARED, esi: false, drops: false },
    open: (events) => openWatched(channel, events, (own) => new PackageDevice(channel, own)),
  };
}

function directAdapter(settings: DirectSettings): Adapter {
  loadLibc();
  return {
    capabilities: { ...SHARED, esi: true, drops: true },
    open: (events) => openWatched(settings.channel, events, (own) => new DirectDevice(settings, own)),
  };
}

function eitherAdapter(settings: DirectSettings): Adapter {
  try {
    return packageAdapter(settings.channel);
  } catch {
    try {
      return directAdapter(settings);
    } catch (thrown) {
      throw new CanError(
        "CAN_DRIVER_MISSING",
        `SocketCAN needs the package "socketcan" or "koffi". ${toError(thrown).message}`,
      );
    }
  }
}

export const driver: Driver<typeof SOCKETCAN_SETTINGS> = {
  configure(settings) {
    if (process.platform !== "linux") {
      throw new CanError(
        "CAN_DRIVER_MISSING",
        "SocketCAN is part of Linux. On this system, choose the driver for your adapter: SLCAN, USB-CAN-A, PCAN, Kvaser or Pass-Thru. The socketcand driver reaches a Linux machine's interface over the network.",
      );
    }
    const { binding, receiveOwn, receiveBuffer } = settings;
    const channel = settings.channel.target;
    if (binding === "package") return packageAdapter(channel);
    const direct = { channel, receiveOwn, receiveBuffer };
    return binding === "direct" || beyondPackage(settings) ? directAdapter(direct) : eitherAdapter(direct);
  },
  list: listInterfaces,
};
