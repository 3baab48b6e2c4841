import { type Driver, unavailable } from "../../device";
import { findKoffi } from "../../koffi";
import { PolledDevice } from "../../vendor/polled-device";
import { PassThruChannel } from "./channel";
import { registeredAdapters } from "./registry";
import { LIBRARY_PATH, type PASSTHRU_SETTINGS } from "./settings";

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
export const driver: Driver<typeof PASSTHRU_SETTINGS> = {
  canHang: true,
  configure({ channel, receiveOwn, bitrate, longWidth }, stored) {
    const [nameOrPath = "", ...deviceParts] = (channel?.target ?? "").split("%");
    if (nameOrPath === "" && process.platform !== "win32") throw stored.invalid("channel", LIBRARY_PATH);
    const device = deviceParts.length > 0 ? deviceParts.join("%") : undefined;
    findKoffi();
    return {
      capabilities: { fd: false, esi: false, remote: false, filters: true, drops: false },
      async open(events) {
        const library = await libraryOf(nameOrPath);
        const longSize = longWidth === "native" ? undefined : Number(longWidth);
        const opened = new PassThruChannel({ library, device, longSize, bitrate, loopback: receiveOwn });
        return new PolledDevice(opened, events);
      },
    };
  },
  list: async () =>
    (await registeredAdapters()).map(({ name, bits }) => ({ channel: name, detail: `${bits}-bit` })),
};
