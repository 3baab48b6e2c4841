import { setTimeout as delay } from "node:timers/promises";
import type { SerialPort } from "serialport";
import type { CanFrame } from "../../../frame/frame";
import type { Device, DeviceEvents, Driver } from "../../device";
import { Timeout } from "../../flow/timeout";
import { codeOfRate } from "../../driver-settings";
import { SerialLine } from "../../serial/line";
import { listPorts, openPort, portAt } from "../../serial/port";
import { BITRATE_CODES, formatPacket, PacketReader, setupPacket } from "./protocol";
import type { USB_CAN_A_SETTINGS } from "./settings";

/** The adapter does not confirm its setup. */
const SETUP_MS = 100;
const PAUSE_MS = 50;

async function start(
  port: SerialPort,
  bitrate: number,
  setup: Buffer,
  events: DeviceEvents,
): Promise<Device> {
  const reader = new PacketReader();
  let isRunning = false;
  const deliver = (results: (CanFrame | undefined)[]): void => {
    for (const frame of results) {
      if (frame) line.deliver(frame);
      // The port may have been opened in the middle of a frame.
      else if (isRunning) line.reportGarbled("garbled bytes");
    }
  };
  const pause = new Timeout(PAUSE_MS, () => deliver(reader.settle()));
  const line = new SerialLine(port, { bitrate }, events, (chunk) => {
    deliver(reader.push(chunk));
    if (reader.isWaiting) pause.renew();
  });
  line.command(setup);
  await delay(SETUP_MS);
  isRunning = true;
  return { send: (frame) => line.send(frame, formatPacket), close: () => line.close() };
}

/** Waveshare's USB-CAN-A and Seeed's USB-CAN Analyzer. */
export const driver: Driver<typeof USB_CAN_A_SETTINGS> = {
  configure({ channel, listenOnly, bitrate, baudRate, frameType }) {
    const setup = setupPacket(codeOfRate(bitrate, BITRATE_CODES), frameType === "extended", listenOnly);
    const port = portAt(channel.target, baudRate);
    return {
      capabilities: { fd: false, esi: false, remote: true, filters: false, drops: false },
      open: async (events) => start(await openPort(port), bitrate, setup, events),
    };
  },
  listLoadsLibrary: true,
  list: listPorts,
};
