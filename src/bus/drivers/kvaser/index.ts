import type { Driver, FoundChannel } from "../../device";
import { loadKoffi } from "../../koffi";
import { readDataBitrate, USUAL_BITRATE } from "../../rates";
import { PolledDevice } from "../../vendor/polled-device";
import { SupervisedChannel } from "../../vendor/supervised-channel";
import { KvaserChannel, type KvaserSetup } from "./channel";
import { KvaserLibrary } from "./library";

function listChannels(): FoundChannel[] {
  const library = new KvaserLibrary();
  return Array.from({ length: library.channelCount() }, (_, number) => ({
    channel: String(number),
    detail: library.describe(number),
  }));
}

/** Kvaser's adapters, through CANlib. */
export const kvaserDriver: Driver = {
  defaultChannel: "0",
  canHang: true,
  listLoadsLibrary: true,
  configure({ channel, fd, listenOnly, receiveOwn, bitrate = USUAL_BITRATE }, settings) {
    if (!/^\d{1,3}$/.test(channel)) throw settings.invalid("channel", "a channel's number, counted from 0");
    const setup: KvaserSetup = {
      number: Number(channel),
      bitrate,
      dataBitrate: fd ? readDataBitrate(settings) : undefined,
      listenOnly,
      receiveOwn,
      allowVirtual: settings.flag("allowVirtual"),
    };
    const path = settings.text("library").trim();
    loadKoffi();
    return {
      capabilities: { fd, esi: false, remote: true, echo: true, filters: false, bitrate: true, drops: false },
      open(events) {
        const opened = new KvaserChannel(new KvaserLibrary(path), setup, events);
        return new PolledDevice(new SupervisedChannel(opened, setup, events), events);
      },
    };
  },
  list: listChannels,
};
