import { connect, type Socket } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { orError } from "../../base/errors";
import { loadLibc } from "../libc";
import { type Address, isLoopback } from "./address";
import { causeOf, CLOSED, type Link, type LinkEvents, TIMED_OUT } from "./link";

const CONNECT_TIMEOUT_MS = 3000;
const KEEP_ALIVE_MS = 2000;
const UNCONFIRMED_MS = 3000;
const CLOSE_MS = 200;
const IPPROTO_TCP = 6;
const TCP_USER_TIMEOUT = 18;

/** Linux would else try for a quarter of an hour, and then deliver old frames. Node.js has no call for this. */
function limitRetries(socket: Socket): void {
  const { fd } = (socket as { _handle?: { fd?: number } })._handle ?? {};
  if (process.platform !== "linux" || fd === undefined) return;
  const value = Buffer.from(Uint32Array.of(UNCONFIRMED_MS).buffer);
  orError(() => loadLibc().setsockopt(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, value, value.length));
}

export function openTcp({ host, port }: Address, events: LinkEvents): Link {
  const socket = connect({
    host,
    port,
    noDelay: true,
    keepAlive: true,
    keepAliveInitialDelay: KEEP_ALIVE_MS,
  });
  const timeout = setTimeout(() => socket.destroy(new Error(TIMED_OUT)), CONNECT_TIMEOUT_MS);
  const closed = new Promise<void>((resolve) => socket.on("close", () => resolve()));
  const connected = new Promise<void>((resolve) => socket.on("connect", resolve));
  if (!isLoopback(host)) socket.on("connect", () => limitRetries(socket));
  socket.on("data", (chunk) => events.data(chunk));
  socket.on("error", (error) => events.lost(causeOf(error)));
  for (const event of ["end", "close"]) socket.on(event, () => events.lost(CLOSED));
  return {
    opened: Promise.race([connected, closed]).then(() => clearTimeout(timeout)),
    hasRoom: () => socket.writable && socket.writableLength === 0,
    write(bytes) {
      if (socket.writable) socket.write(bytes);
    },
    async close(discard) {
      if (!discard && socket.writable) {
        socket.end();
        await Promise.race([closed, delay(CLOSE_MS)]);
      }
      // After a plain close, the system goes on trying to deliver.
      if (discard && socket.writable && !socket.connecting) socket.resetAndDestroy();
      else socket.destroy();
    },
  };
}
