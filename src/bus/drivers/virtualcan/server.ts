import { createServer, type Socket } from "node:net";
import { LineSplitter } from "../../../base/line-splitter";
import { CHANNEL_NAME, FRAME_LINE, LONGEST_LINE } from "./protocol";

const MOST_CLIENTS = 256;
const MOST_CHANNELS_A_CLIENT = 64;
/** A client this far behind is cut off, which it notices; silently skipped frames it would not. */
const MOST_UNREAD_BYTES = 1024 * 1024;

/** Forwards each frame to the other clients of its channel. */
class Relay {
  private readonly clients = new Map<Socket, Set<string>>();
  private readonly server = createServer({ noDelay: true }, (socket) => {
    this.accept(socket);
  });
  /** False if the port is taken, by a server that will then be used. */
  readonly listening: Promise<boolean>;
  users = 0;

  constructor(host: string, port: number) {
    this.server.maxConnections = MOST_CLIENTS;
    this.listening = new Promise((resolve) => {
      this.server.on("error", () => {
        resolve(false);
      });
      this.server.listen({ host, port, exclusive: true }, () => {
        resolve(true);
      });
    });
  }

  close(): Promise<unknown> {
    for (const socket of this.clients.keys()) socket.destroy();
    return new Promise((resolve) => this.server.close(resolve));
  }

  private accept(socket: Socket): void {
    const channels = new Set<string>();
    const lines = new LineSplitter("\n", LONGEST_LINE);
    this.clients.set(socket, channels);
    socket.on("error", () => socket.destroy()).on("close", () => this.clients.delete(socket));
    socket.setEncoding("latin1").on("data", (chunk: string) => {
      // Anything else ends the connection: a web page can aim a request at this port, and Qt trusts every line.
      const isValid = lines
        .push(chunk)
        .every((line) => line !== undefined && this.handle(socket, channels, line.trim()));
      if (!isValid || lines.isOverflowing) socket.destroy();
    });
  }

  private handle(sender: Socket, channels: Set<string>, line: string): boolean {
    if (line === "") return true;
    const colon = line.indexOf(":");
    const head = line.slice(0, Math.max(colon, 0));
    const rest = line.slice(colon + 1);
    if (head === "connect")
      return CHANNEL_NAME.test(rest) && channels.add(rest).size <= MOST_CHANNELS_A_CLIENT;
    // That includes "disconnect:", after which Qt waits for the server to close.
    if (!CHANNEL_NAME.test(head) || !FRAME_LINE.test(rest)) return false;
    for (const [socket, joined] of this.clients) {
      if (socket === sender || !joined.has(head)) continue;
      if (socket.writableLength > MOST_UNREAD_BYTES) socket.destroy();
      else if (socket.writable) socket.write(`${rest}\n`);
    }
    return true;
  }
}

const relays = new Map<string, Relay>();

/** Serves on a loopback address unless another program does. Returns the function that gives up this share of it. */
export async function shareServer(host: string, port: number): Promise<() => Promise<void>> {
  const key = `${host} ${port}`;
  const relay = relays.get(key) ?? new Relay(host, port);
  relays.set(key, relay);
  relay.users++;
  const forget = (): void => {
    if (relays.get(key) === relay) relays.delete(key);
  };
  if (!(await relay.listening)) forget();
  return async () => {
    if (--relay.users > 0) return;
    forget();
    await relay.close();
  };
}
