import { createServer, type Server, type Socket } from "node:net";
import { CanError } from "../base/errors";
import { StallWatch } from "../base/stall-watch";
import { Backoff } from "../bus/backoff";
import { Unread } from "./arrivals";
import { ModbusSession, type SessionEvents } from "./modbus-session";

export interface ServerSettings {
  host: string;
  port: number;
  maxConnections: number;
}

export interface ServerEvents extends SessionEvents {
  /** It has begun or failed to listen, or the number of clients has changed. */
  change(): void;
}

/** When all places are taken, a client that has been quiet for this long gives up its own. */
const IDLE_MS = 10_000;
const KEEP_ALIVE_MS = 10_000;

/** A Modbus TCP server. */
export class ModbusServer {
  /** Why it does not listen. It tries again by itself. */
  error: CanError | undefined;
  private readonly clients = new Set<ModbusSession>();
  private readonly stalls = new StallWatch(1);
  private readonly unaccepted = new Unread();
  private readonly server: Server;
  private readonly backoff = new Backoff();
  private retry: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    private readonly settings: ServerSettings,
    private readonly events: ServerEvents,
  ) {
    const options = {
      allowHalfOpen: true,
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: KEEP_ALIVE_MS,
    };
    this.server = createServer(options, (socket) => this.admit(socket));
    this.server.on("error", (error) => this.fail(error));
    this.server.on("listening", () => {
      this.error = undefined;
      if (this.isClosed) this.server.close();
      else events.change();
    });
    this.listen();
  }

  get isListening(): boolean {
    return this.server.listening;
  }

  get clientCount(): number {
    return this.clients.size;
  }

  close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.retry);
    this.stalls.stop();
    for (const client of this.clients) client.close();
    return new Promise((resolve) => this.server.close(() => resolve()));
  }

  private listen(): void {
    this.server.listen(this.settings.port, this.settings.host);
  }

  private fail({ code, message }: NodeJS.ErrnoException): void {
    if (this.isClosed) return;
    if (this.isListening)
      return this.events.warning(`A Modbus client could not be taken (${code ?? message})`);
    const { host, port } = this.settings;
    const advice =
      code === "EACCES" ? "Ports below 1024 need root" : "Check the address, and that the port is free";
    this.error = new CanError(
      "MODBUS_CANNOT_LISTEN",
      `Cannot listen on ${host}:${port} (${code ?? message}). ${advice}`,
    );
    this.retry = setTimeout(() => this.listen(), this.backoff.after(0));
    this.events.change();
  }

  private admit(socket: Socket): void {
    const { clients, settings, events } = this;
    socket.on("error", () => undefined);
    // Connections are accepted one in each turn of the event loop, so the next may be as old as this one.
    this.unaccepted.hold(this.stalls.earliestArrival());
    this.unaccepted.release();
    if (clients.size >= settings.maxConnections) {
      const idle = [...clients].find(({ lastRequestAt }) => performance.now() - lastRequestAt > IDLE_MS);
      if (!idle) {
        socket.destroy();
        return events.warning(`A Modbus client was turned away, since ${clients.size} are connected`);
      }
      idle.close();
      clients.delete(idle);
    }
    const client = new ModbusSession(socket, this.unaccepted.since, this.stalls, events);
    clients.add(client);
    events.change();
    void client.finished.then(() => {
      clients.delete(client);
      if (!this.isClosed) events.change();
    });
  }
}
