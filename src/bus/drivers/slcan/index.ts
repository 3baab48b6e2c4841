import type { SerialPort } from "serialport";
import type { Settings } from "../../../base/settings";
import { type Device, type DeviceEvents, type Driver, unavailable } from "../../device";
import { requireOptional } from "../../optional-module";
import { SlcanDevice } from "./device";
import { BITRATE_COMMANDS, DATA_BITRATE_COMMANDS } from "./protocol";

function loadSerialPort(): typeof SerialPort {
  const advice = 'Run "npm install serialport" in the Node-RED user directory.';
  return (requireOptional("serialport", advice) as { SerialPort: typeof SerialPort }).SerialPort;
}

function commandFor(settings: Settings, key: string, rate: number, commands: Map<number, string>): string {
  const command = commands.get(rate);
  if (command === undefined) throw settings.invalid(key, `one of ${[...commands.keys()].join(", ")}`);
  return command;
}

function openPort(path: string, baudRate: number): Promise<SerialPort> {
  return new Promise((resolve, reject) => {
    const port: SerialPort = new (loadSerialPort())({ path, baudRate }, (error) => {
      const advice = /permission/i.test(error?.message ?? "")
        ? "Add this user to the dialout group"
        : "Check that the adapter is plugged in and not in use";
      if (error)
        reject(
          unavailable(
            `Cannot open the serial port ${path} (${error.message.replace(/^Error:? /, "")}). ${advice}`,
          ),
        );
      else resolve(port);
    });
  });
}

/** CANable, USBtin, Lawicel and others that speak SLCAN on a serial port. */
export const slcanDriver: Driver = {
  defaultChannel: "",
  configure({ channel, fd, listenOnly, bitrate = 500_000 }, settings) {
    if (channel === "") throw settings.invalid("channel", "a serial port such as /dev/ttyACM0 or COM3");
    const baudRate = settings.wholeNumber("baudRate", 300, 12_000_000) ?? 115_200;
    const startDelay = settings.number("startDelay", 0, 5000) ?? 0;
    const dataBitrate = settings.wholeNumber("dataBitrate", 1, 12_000_000) ?? 2_000_000;
    const commands = [
      commandFor(settings, "bitrate", bitrate, BITRATE_COMMANDS),
      ...(fd ? [commandFor(settings, "dataBitrate", dataBitrate, DATA_BITRATE_COMMANDS)] : []),
      listenOnly ? "L" : "O",
    ];
    loadSerialPort();
    const open = async (events: DeviceEvents): Promise<Device> => {
      const device = new SlcanDevice(await openPort(channel, baudRate), events);
      await device.start(commands, startDelay);
      return device;
    };
    return {
      capabilities: {
        fd,
        esi: false,
        remote: true,
        echo: false,
        filters: false,
        bitrate: true,
        drops: false,
      },
      open,
    };
  },
  async list() {
    const ports = await loadSerialPort()
      .list()
      .catch(() => []);
    // Linux lists dozens of built-in ports that nothing is wired to.
    return ports
      .filter(({ path }) => !/^\/dev\/ttyS\d/.test(path))
      .map(({ path, manufacturer }) => ({ channel: path, detail: manufacturer }));
  },
};
