import { createSocket } from "node:dgram";
import { isIPv6 } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { type Address, isLoopback } from "./address";
import { causeOf, type Link, type LinkEvents } from "./link";

const GREETING_MS = 1000;
/** Time for a host to say that nothing listens on the port. */
const REFUSAL_MS = 100;
const MOST_UNSENT = 16;
const RECEIVE_BUFFER = 2 ** 20;

/** The socket is connected, so the system passes on only what this peer sends. Port 0 is any free one. */
export function openUdp({ host, port }: Address, localPort: number, events: LinkEvents): Link {
  const socket = createSocket({ type: isIPv6(host) ? "udp6" : "udp4", recvBufferSize: RECEIVE_BUFFER });
  let isConnected = false;
  let greeting: NodeJS.Timeout | undefined;
  const write = (bytes: string | Buffer): void => {
    if (isConnected) socket.send(bytes, (error) => error && events.lost(causeOf(error)));
  };
  const opened = new Promise<void>((resolve) => {
    socket.on("error", (error) => {
      events.lost(causeOf(error));
      resolve();
    });
    socket.on("connect", () => {
      isConnected = true;
      // An empty packet tells a converter where to send, also after it has restarted.
      write("");
      greeting = setInterval(write, GREETING_MS, "");
      resolve(delay(REFUSAL_MS));
    });
  });
  socket.on("message", (chunk) => isConnected && events.data(chunk));
  const loopback = isIPv6(host) ? "::1" : "127.0.0.1";
  socket.bind({ port: localPort, address: isLoopback(host) ? loopback : undefined }, () =>
    socket.connect(port, host),
  );
  return {
    opened,
    hasRoom: () => isConnected && socket.getSendQueueCount() < MOST_UNSENT,
    write,
    async close() {
      clearInterval(greeting);
      isConnected = false;
      // Node.js hands packets to the system a moment after `send`.
      await delay(0);
      await new Promise<void>((resolve) => socket.close(resolve));
    },
  };
}
