import { createServer, type Server, type Socket } from "node:net";
import { CanError } from "../base/errors";
import type { Settings } from "../base/settings";
import { Backoff } from "../bus/backoff";
import { type Adu, createSplitter, frameTcp } from "../modbus";

export interface ServerSettings {
  host: string;
  port: number;
  maxConnections: number;
}

export function readServerSettings(settings: Settings): ServerSettings {
  return {
    host: settings.text("host").trim() || "127.0.0.1",
    port: settings.wholeNumber("port", 1, 65535) ?? 5020,
    maxConnections: settings.wholeNumber("maxConnections", 1, 1000) ?? 16,
  };
}

export interface ServerEvents {
  /** Gives the PDU of the response. `isWanted` turns false when the client has gone. */
  answer(request: Adu, isWanted: () => boolean): Promise<Buffer>;
  /** It has begun or failed to listen, or the number of clients has changed. */
  change(): void;
  warning(text: string): void;
}

/** When all places are taken, a client that has been quiet for this long gives up its own. */
const IDLE_MS = 10_000;
const KEEP_ALIVE_MS = 10_000;

/** A Modbus TCP server. It reads no more from a client until that has taken its answers. */
export class ModbusServer {
  /** Why it does not listen. It tries again by itself. */
  error: CanError | undefined;
  /** With the time of each one's last request. */
  private readonly clients = new Map<Socket, number>();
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
    for (const socket of this.clients.keys()) socket.destroy();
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
    if (clients.size >= settings.maxConnections) {
      const [idle] = [...clients].find(([, at]) => performance.now() - at > IDLE_MS) ?? [];
      (idle ?? socket).destroy();
      if (!idle)
        return events.warning(`A Modbus client was turned away, since ${clients.size} are connected`);
      clients.delete(idle);
    }
    clients.set(socket, performance.now());
    events.change();
    void this.serve(socket)
      // A client that goes away in the middle is no fault of ours.
      .catch(() => undefined)
      .finally(() => {
        socket.destroy();
        clients.delete(socket);
        if (!this.isClosed) events.change();
      });
  }

  private async serve(socket: Socket): Promise<void> {
    const splitter = createSplitter("tcp", "request");
    for await (const chunk of socket) {
      for (const request of splitter.push(chunk as Buffer)) {
        if (request instanceof CanError)
          return this.events.warning("A client sent something that is not Modbus TCP, and was cut off");
        if (socket.destroyed) return;
        this.clients.set(socket, performance.now());
        const pdu = await this.events.answer(request, () => !socket.destroyed);
        await new Promise((resolve) => socket.write(frameTcp({ ...request, pdu }), resolve));
      }
    }
  }
}
