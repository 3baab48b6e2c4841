import type { Driver, FoundChannel } from "../../device";
import { findKoffi } from "../../koffi";
import { codeOfRate } from "../../driver-settings";
import { textIn } from "../../vendor/library";
import { PolledDevice } from "../../vendor/polled-device";
import { SupervisedChannel } from "../../vendor/supervised-channel";
import { PcanChannel, type PcanSetup } from "./channel";
import { HANDLES } from "./handles";
import { PARAMETER, PcanLibrary } from "./library";
import { BITRATE_CODES, fdTiming } from "./timing";
import type { PCAN_SETTINGS } from "./settings";

const AVAILABLE = 1;
const OCCUPIED = 2;

function listChannels(): FoundChannel[] {
  const library = new PcanLibrary();
  return [...HANDLES].flatMap(([channel, handle]) => {
    const condition = Buffer.alloc(4);
    const name = Buffer.alloc(256);
    const status = library.call("GetValue", handle, PARAMETER.condition, condition, condition.length);
    const state = condition.readUInt32LE() & (AVAILABLE | OCCUPIED);
    if (status !== 0 || state === 0) return [];
    library.call("GetValue", handle, PARAMETER.name, name, name.length);
    return [{ channel, detail: [textIn(name), state === OCCUPIED && "in use"].filter(Boolean).join(", ") }];
  });
}

/** PEAK's adapters, through PCAN-Basic. */
export const driver: Driver<typeof PCAN_SETTINGS> = {
  canHang: true,
  listLoadsLibrary: true,
  configure({ channel, bitrate, fd, dataBitrate, listenOnly, receiveOwn, library }) {
    const timing = fd ? fdTiming(bitrate, dataBitrate) : codeOfRate(bitrate, BITRATE_CODES);
    const setup: PcanSetup = { handle: channel.target, timing, listenOnly, receiveOwn };
    findKoffi();
    return {
      capabilities: { fd, esi: false, remote: true, filters: false, drops: false },
      open(events) {
        const opened = new PcanChannel(new PcanLibrary(library), setup, events);
        return new PolledDevice(new SupervisedChannel(opened, { bitrate, dataBitrate }, events), events);
      },
    };
  },
  list: listChannels,
};
