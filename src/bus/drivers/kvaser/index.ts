import type { Driver, FoundChannel } from "../../device";
import { findKoffi } from "../../koffi";
import { PolledDevice } from "../../vendor/polled-device";
import { SupervisedChannel } from "../../vendor/supervised-channel";
import { KvaserChannel, type KvaserSetup } from "./channel";
import { KvaserLibrary } from "./library";
import type { KVASER_SETTINGS } from "./settings";

function listChannels(): FoundChannel[] {
  const library = new KvaserLibrary();
  return Array.from({ length: library.channelCount() }, (_, number) => ({
    channel: String(number),
    detail: library.describe(number),
  }));
}

/** Kvaser's adapters, through CANlib. */
export const driver: Driver<typeof KVASER_SETTINGS> = {
  canHang: true,
  listLoadsLibrary: true,
  configure({ channel, bitrate, fd, dataBitrate, listenOnly, receiveOwn, library, allowVirtual }) {
    const setup: KvaserSetup = {
      number: channel.target,
      bitrate,
      dataBitrate: fd ? dataBitrate : undefined,
      listenOnly,
      receiveOwn,
      allowVirtual,
    };
    findKoffi();
    return {
      capabilities: { fd, esi: false, remote: true, filters: false, drops: false },
      open(events) {
        const opened = new KvaserChannel(new KvaserLibrary(library), setup, events);
        return new PolledDevice(new SupervisedChannel(opened, setup, events), events);
      },
    };
  },
  list: listChannels,
};
