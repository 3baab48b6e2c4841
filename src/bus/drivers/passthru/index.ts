import { type Driver, unavailable } from "../../device";
import { loadKoffi } from "../../koffi";
import { USUAL_BITRATE } from "../../rates";
import { PolledDevice } from "../../vendor/polled-device";
import { PassThruChannel } from "./channel";
import { registeredAdapters } from "./registry";

/** On Windows a registered adapter's name stands for its library, and no name for the first one. */
async function libraryOf(nameOrPath: string): Promise<string> {
  const adapters = await registeredAdapters();
  const library = adapters.find(
    ({ name }) => nameOrPath === "" || name.toLowerCase() === nameOrPath.toLowerCase(),
  )?.library;
  if (library === undefined && nameOrPath === "")
    throw unavailable("No Pass-Thru adapter is registered. Give the path of its library");
  return library ?? nameOrPath;
}

/** SAE J2534 04.04. The channel is `library` or `library%device`. */
export const passthruDriver: Driver = {
  defaultChannel: "",
  canHang: true,
  configure({ channel, receiveOwn, bitrate = USUAL_BITRATE }, settings) {
    const [nameOrPath = "", ...deviceParts] = channel.split("%");
    if (nameOrPath === "" && process.platform !== "win32")
      throw settings.invalid("channel", "the path of the vendor's library");
    const width = settings.choice("longWidth", ["native", "4", "8"]);
    const device = deviceParts.length > 0 ? deviceParts.join("%") : undefined;
    loadKoffi();
    return {
      capabilities: {
        fd: false,
        esi: false,
        remote: false,
        echo: true,
        filters: true,
        bitrate: true,
        drops: false,
      },
      async open(events) {
        const library = await libraryOf(nameOrPath);
        const longSize = width === "native" ? undefined : Number(width);
        const opened = new PassThruChannel({ library, device, longSize, bitrate, loopback: receiveOwn });
        return new PolledDevice(opened, events);
      },
    };
  },
  list: async () =>
    (await registeredAdapters()).map(({ name, bits }) => ({ channel: name, detail: `${bits}-bit` })),
};
