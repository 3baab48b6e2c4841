import { createSocket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import type { Address } from "./address";
import { causeOf, type Link, type LinkEvents } from "./link";

const MOST_UNSENT = 16;
const RECEIVE_BUFFER = 2 ** 20;

/**
 * UDP with a peer that broadcasts to the port on which it listens. A connected socket would get no broadcasts,
 * so other senders are passed over here. Other programs may listen on the port too.
 */
export function openBroadcast({ host, port }: Address, events: LinkEvents): Link {
  const socket = createSocket({ type: "udp4", reuseAddr: true, recvBufferSize: RECEIVE_BUFFER });
  const fail = (error: Error): void => events.lost(causeOf(error));
  let peer: string | undefined;
  const open = async (): Promise<void> => {
    const { address } = await lookup(host, { family: 4 });
    await once(socket.bind(port), "listening");
    peer = address;
  };
  socket.on("error", fail);
  socket.on("message", (packet, sender) => sender.address === peer && events.data(packet));
  return {
    opened: open().catch(fail),
    hasRoom: () => peer !== undefined && socket.getSendQueueCount() < MOST_UNSENT,
    write(bytes) {
      if (peer !== undefined) socket.send(bytes, port, peer, (error) => error && fail(error));
    },
    async close() {
      peer = undefined;
      // Node.js hands packets to the system a moment after `send`.
      await delay(0);
      await new Promise<void>((resolve) => socket.close(resolve));
    },
  };
}
