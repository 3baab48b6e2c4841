import { orError } from "../../../base/errors";
import { choice, flag, number } from "../../../base/setting-kinds";
import { BITRATE, type Channel, channel, DATA_BITRATE, rateAmong, unsupported } from "../../driver-settings";
import { type Address, parseAddress } from "../../network/address";
import { SILENCE_LIMIT } from "../../network/settings";
import { baudRate } from "../../serial/settings";
import { BITRATE_COMMANDS, DATA_BITRATE_COMMANDS, FIRMWARES } from "./protocol";

export interface Others {
  channel: Channel<string | Address>;
}

function portOrAddress(text: string): string | Address | undefined {
  if (!text.includes("://")) return text;
  const address = parseAddress(text);
  return address?.protocol === "tcp" && address.path === "" ? address : undefined;
}

/** The dialog asks while the channel is still empty or wrong. */
function isRemote(others: Others): boolean {
  return orError(() => typeof others.channel.target) === "object";
}

export const SLCAN_SETTINGS = {
  channel: channel(
    portOrAddress,
    "a serial port such as /dev/ttyACM0 or COM3, or an address as tcp://host:port",
  ),
  bitrate: rateAmong(BITRATE, BITRATE_COMMANDS),
  fd: flag({
    // To WiCAN, the command for the data rate means loopback, and the digits of an FD frame are commands.
    check: (isOn: boolean, others: Others) =>
      isOn && isRemote(others) ? unsupported("slcan", "use CAN FD over the network", "fd") : undefined,
  }),
  dataBitrate: rateAmong(DATA_BITRATE, DATA_BITRATE_COMMANDS),
  firmware: choice(FIRMWARES, { icon: "microchip" }),
  baudRate: { ...baudRate(115_200), when: (others: Others) => !isRemote(others) },
  startDelay: number(0, 5000, { icon: "hourglass-start", ifMissing: 0 }),
  silenceLimit: { ...SILENCE_LIMIT, when: isRemote },
};
