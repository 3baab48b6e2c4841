import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { wallClock } from "../../../base/clock";
import { type CanFrame, copyFrame } from "../../../frame/frame";
import { LineSplitter } from "../../../base/line-splitter";
import type { Settings } from "../../../base/settings";
import { arrived, type Device, deviceError, type DeviceEvents, type Driver, unavailable } from "../../device";
import { CHANNEL_NAME, DEFAULT_PORT, formatLine, LONGEST_LINE, parseLine } from "./protocol";
import { shareServer } from "./server";

interface Address {
  host: string;
  port: number;
  channel: string;
}

const CONNECT_TIMEOUT_MS = 3000;
/** The server does not confirm a `connect:` or a `disconnect:`; this gives it time to read them. */
const SETTLE_MS = 20;
const KEEP_ALIVE_MS = 5000;

function readAddress(text: string, settings: Settings): Address {
  const [, name, bracketed, port = DEFAULT_PORT, channel = text] =
    /^tcp:\/\/(?:([\w.-]+)|\[([\da-f:]+)\])(?::(\d{1,5}))?\/(.*)$/i.exec(text) ?? [];
  if (
    !CHANNEL_NAME.test(channel) ||
    /^(?:dis)?connect$/.test(channel) ||
    Number(port) < 1 ||
    Number(port) > 65535
  ) {
    throw settings.invalid(
      "channel",
      "a name such as can0, or an address such as tcp://127.0.0.1:35468/can0",
    );
  }
  const host = name ?? bracketed ?? "localhost";
  return { host: host === "localhost" ? "127.0.0.1" : host, port: Number(port), channel };
}

function listen(socket: Socket, { host, port }: Address, events: DeviceEvents): void {
  const lose = (cause: string): void => {
    events.lost(unavailable(`No connection to the virtualcan server at ${host}:${port} (${cause})`));
  };
  socket.on("error", (error: NodeJS.ErrnoException) => {
    lose(error.code ?? error.message);
  });
  socket.on("close", () => {
    lose("it was closed");
  });
  const lines = new LineSplitter("\n", LONGEST_LINE);
  socket.setEncoding("latin1").on("data", (chunk: string) => {
    const timestamp = wallClock();
    for (const line of lines.push(chunk)) {
      const frame = parseLine(line?.trim() ?? "");
      if (frame) {
        events.frame(arrived(frame, timestamp));
      } else if (line?.trim() !== "") {
        events.dropped(1);
        events.warning(deviceError("The virtualcan server sent a line that is no valid frame"));
      }
    }
  });
}

async function open(address: Address, receiveOwn: boolean, events: DeviceEvents): Promise<Device> {
  const { host, port, channel } = address;
  const leaveServer = /^127(?:\.\d+){3}$|^::1$/.test(host) ? await shareServer(host, port) : undefined;
  const socket = connect({
    host,
    port,
    noDelay: true,
    keepAlive: true,
    keepAliveInitialDelay: KEEP_ALIVE_MS,
  });
  listen(socket, address, events);
  socket.write(`connect:${channel}\n`);
  const timeout = setTimeout(() => socket.destroy(new Error("timed out")), CONNECT_TIMEOUT_MS);
  // A failure has been reported as `lost` by then.
  await once(socket, "connect").catch(() => undefined);
  clearTimeout(timeout);
  await delay(SETTLE_MS);
  return {
    send(frame: CanFrame): boolean {
      if (!socket.writable || socket.writableLength > 0) return false;
      socket.write(`${channel}:${formatLine(frame)}\n`);
      if (receiveOwn) events.frame(arrived(copyFrame(frame), wallClock(), true));
      return true;
    },
    async close(): Promise<void> {
      if (socket.writable) socket.end(`disconnect:${channel}\n`);
      await delay(SETTLE_MS);
      socket.destroy();
      await leaveServer?.();
    },
  };
}

/** A bus between processes, and with Qt programs. */
export const virtualcanDriver: Driver = {
  defaultChannel: "can0",
  configure({ channel, receiveOwn }, settings) {
    const address = readAddress(channel, settings);
    return {
      capabilities: {
        fd: true,
        esi: true,
        remote: true,
        echo: true,
        filters: false,
        bitrate: false,
        drops: false,
      },
      open: (events) => open(address, receiveOwn, events),
    };
  },
  // The two that Qt offers.
  list: () => [{ channel: "can0" }, { channel: "can1" }],
};
