import type { Driver, FoundChannel } from "../../device";
import { loadKoffi } from "../../koffi";
import { codeOfRate, readDataBitrate, USUAL_BITRATE } from "../../rates";
import { textIn } from "../../vendor/library";
import { PolledDevice } from "../../vendor/polled-device";
import { SupervisedChannel } from "../../vendor/supervised-channel";
import { PcanChannel, type PcanSetup } from "./channel";
import { handleOf, HANDLES } from "./handles";
import { PARAMETER, PcanLibrary } from "./library";
import { BITRATE_CODES, fdTiming } from "./timing";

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
export const pcanDriver: Driver = {
  defaultChannel: "PCAN_USBBUS1",
  canHang: true,
  listLoadsLibrary: true,
  configure({ channel, fd, listenOnly, receiveOwn, bitrate = USUAL_BITRATE }, settings) {
    const handle = handleOf(channel);
    if (handle === undefined)
      throw settings.invalid("channel", "a channel such as PCAN_USBBUS1, PCAN_PCIBUS1 or PCAN_LANBUS1");
    const dataBitrate = readDataBitrate(settings);
    const timing = fd
      ? fdTiming(settings, bitrate, dataBitrate)
      : codeOfRate(settings, "bitrate", bitrate, BITRATE_CODES);
    const setup: PcanSetup = { handle, timing, listenOnly, receiveOwn };
    const path = settings.text("library").trim();
    loadKoffi();
    return {
      capabilities: { fd, esi: false, remote: true, echo: true, filters: false, bitrate: true, drops: false },
      open(events) {
        const opened = new PcanChannel(new PcanLibrary(path), setup, events);
        return new PolledDevice(new SupervisedChannel(opened, { bitrate, dataBitrate }, events), events);
      },
    };
  },
  list: listChannels,
};
