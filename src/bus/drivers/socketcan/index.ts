import { CanError, orError } from "../../../base/errors";
import type { Adapter, Driver } from "../../device";
import { DirectDevice, type DirectSettings } from "./direct-binding";
import { thisHost } from "../../host";
import { hasKoffiBuild } from "../../install-advice";
import { findKoffi } from "../../koffi";
import { loadLibc } from "../../libc";
import { listInterfaces } from "./link";
import { PACKAGE, PackageDevice } from "./package-binding";
import { openWatched } from "./watched-device";
import { beyondPackage, type SOCKETCAN_SETTINGS } from "./settings";

const SHARED = { fd: true, remote: true, filters: true };

function packageAdapter(channel: string): Adapter {
  PACKAGE.find();
  return {
    capabilities: { ...SHARED, esi: false, drops: false },
    open: (events) => openWatched(channel, events, (own) => new PackageDevice(channel, own)),
  };
}

function directAdapter(settings: DirectSettings): Adapter {
  findKoffi();
  return {
    capabilities: { ...SHARED, esi: true, drops: true },
    open: (events) => openWatched(settings.channel, events, (own) => new DirectDevice(settings, own)),
  };
}

/** Throws the error of the binding that is easier to mend, if neither can be used. */
function usableBinding(usePackage: () => unknown, useKoffi: () => unknown): "package" | "direct" {
  const packageError = orError(usePackage);
  if (!(packageError instanceof CanError)) return "package";
  const koffiError = orError(useKoffi);
  if (!(koffiError instanceof CanError)) return "direct";
  const { message } = hasKoffiBuild(thisHost()) ? koffiError : packageError;
  throw new CanError("CAN_DRIVER_MISSING", `SocketCAN needs the package "socketcan" or "koffi". ${message}`);
}

function eitherAdapter(settings: DirectSettings): Adapter {
  const adapterOf = (binding: "package" | "direct"): Adapter =>
    binding === "package" ? packageAdapter(settings.channel) : directAdapter(settings);
  return {
    capabilities: adapterOf(usableBinding(() => PACKAGE.find(), findKoffi)).capabilities,
    // A package that is there may fail to load, as after an update of Node.js. The direct binding can do all that it can.
    open: (events) => adapterOf(usableBinding(() => PACKAGE.load(), loadLibc)).open(events),
  };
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
