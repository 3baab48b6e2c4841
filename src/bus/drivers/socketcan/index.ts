import { CanError, toError } from "../../../base/errors";
import type { Adapter, Driver } from "../../device";
import { DirectDevice, type DirectSettings } from "./direct-binding";
import { loadLibc } from "../../libc";
import { INTERFACE_NAME, listInterfaces } from "./link";
import { loadPackage, PackageDevice } from "./package-binding";
import { openWatched } from "./watched-device";

const SHARED = { fd: true, remote: true, filters: true, bitrate: false };

function packageAdapter(channel: string): Adapter {
  loadPackage();
  return {
    capabilities: { ...SHARED, esi: false, echo: false, drops: false },
    open: (events) => openWatched(channel, events, (own) => new PackageDevice(channel, own)),
  };
}

function directAdapter(settings: DirectSettings): Adapter {
  loadLibc();
  return {
    capabilities: { ...SHARED, esi: true, echo: true, drops: true },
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

export const socketcanDriver: Driver = {
  defaultChannel: "can0",
  configure({ channel, fd, receiveOwn }, settings) {
    if (process.platform !== "linux") {
      throw new CanError(
        "CAN_DRIVER_MISSING",
        "SocketCAN is part of Linux. On this system, choose the driver for your adapter: SLCAN, USB-CAN-A, PCAN, Kvaser or Pass-Thru. The socketcand driver reaches a Linux machine's interface over the network.",
      );
    }
    if (!INTERFACE_NAME.test(channel)) throw settings.invalid("channel", "an interface name such as can0");
    const binding = settings.choice("binding", ["auto", "package", "direct"]);
    const direct = {
      channel,
      receiveOwn,
      receiveBuffer: settings.wholeNumber("receiveBuffer", 1, 2 ** 30 - 1),
    };
    const need = [
      fd && "report CAN FD flags",
      receiveOwn && "receive own frames",
      direct.receiveBuffer && "set the receive buffer",
    ].find(Boolean);
    if (binding === "package" && need) {
      throw new CanError(
        "CAN_UNSUPPORTED",
        `The socketcan package cannot ${need}. Set the binding to "auto" or "direct".`,
      );
    }
    if (binding === "package") return packageAdapter(channel);
    return binding === "direct" || need ? directAdapter(direct) : eitherAdapter(direct);
  },
  list: listInterfaces,
};
