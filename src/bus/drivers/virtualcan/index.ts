import { setTimeout as delay } from "node:timers/promises";
import { wallClock } from "../../../base/clock";
import { type CanFrame, copyFrame } from "../../../frame/frame";
import { LineSplitter } from "../../../base/line-splitter";
import { arrived, type Device, deviceError, type DeviceEvents, type Driver, unavailable } from "../../device";
import { type Address, hostAndPort, isLoopback } from "../../network/address";
import { describeLoss, type LinkEvents } from "../../network/link";
import { openTcp } from "../../network/tcp-link";
import { formatLine, LONGEST_LINE, parseLine } from "./protocol";
import { shareServer } from "./server";
import type { VIRTUALCAN_SETTINGS } from "./settings";

/** The server does not confirm a `connect:` or a `disconnect:`; this gives it time to read them. */
const SETTLE_MS = 20;

function listener(address: Address, events: DeviceEvents): LinkEvents {
  const lines = new LineSplitter("\n", LONGEST_LINE);
  return {
    lost: (cause) =>
      events.lost(unavailable(describeLoss(`virtualcan server at ${hostAndPort(address)}`, cause))),
    data(chunk) {
      const timestamp = wallClock();
      for (const line of lines.push(chunk.toString("latin1"))) {
        const frame = parseLine(line?.trim() ?? "");
        if (frame) {
          events.frame(arrived(frame, timestamp));
        } else if (line?.trim() !== "") {
          events.dropped(1);
          events.warning(deviceError("The virtualcan server sent a line that is no valid frame"));
        }
      }
    },
  };
}

async function open(address: Address, receiveOwn: boolean, events: DeviceEvents): Promise<Device> {
  const { host, port, path: channel } = address;
  const leaveServer = isLoopback(host) ? await shareServer(host, port) : undefined;
  const link = openTcp(address, listener(address, events));
  link.write(`connect:${channel}\n`);
  await link.opened;
  await delay(SETTLE_MS);
  return {
    send(frame: CanFrame): boolean {
      if (!link.hasRoom()) return false;
      link.write(`${channel}:${formatLine(frame)}\n`);
      if (receiveOwn) events.frame(arrived(copyFrame(frame), wallClock(), true));
      return true;
    },
    async close(): Promise<void> {
      link.write(`disconnect:${channel}\n`);
      await delay(SETTLE_MS);
      await link.close(false);
      await leaveServer?.();
    },
  };
}

/** A bus between processes, and with Qt programs. */
export const driver: Driver<typeof VIRTUALCAN_SETTINGS> = {
  configure({ channel, receiveOwn }) {
    return {
      capabilities: { fd: true, esi: true, remote: true, filters: false, drops: false },
      open: (events) => open(channel.target, receiveOwn, events),
    };
  },
  // The two that Qt offers.
  list: () => [{ channel: "can0" }, { channel: "can1" }],
};
