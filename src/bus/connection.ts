import { EventEmitter } from "node:events";
import { CanError, toError } from "../base/errors";
import type { CanFrame } from "../frame/frame";
import { type BusConfiguration, refusalOf } from "./configure";
import type { Device, DeviceEvents } from "./device";
import { type Receiver, Receivers } from "./receivers";
import { type SendCallback, TransmitQueue } from "./transmit-queue";

export type ConnectionState = "connecting" | "connected" | "disconnected" | "closed";

export interface BusReport {
  state: ConnectionState;
  /** From the last error frame that told: "active", "warning", "passive" or "bus-off". */
  controller: string;
  /** Why it is disconnected. */
  error?: { code: string; message: string };
  received: number;
  sent: number;
  /** Lost before they could be read; always 0 unless `countsDrops`. */
  dropped: number;
  countsDrops: boolean;
  errorFrames: number;
  /** Frames whose sending failed. */
  unsent: number;
  queued: number;
  reconnects: number;
}

interface ConnectionEvents {
  /** `state`, `controller` or `error` has changed. */
  state: [];
  warning: [Error];
  sent: [readonly CanFrame[]];
}

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 5000;

/** A bus that stays: it reopens its device with backoff, queues what is sent, and counts. */
export class Connection extends EventEmitter<ConnectionEvents> {
  state: ConnectionState = "connecting";
  error: Error | undefined;
  private controller = "active";
  private readonly counts = { received: 0, dropped: 0, errorFrames: 0, reconnects: 0 };
  private readonly queue: TransmitQueue;
  private readonly receivers = new Receivers((thrown) => this.emit("warning", toError(thrown)));
  private device: Device | undefined;
  private running: Promise<void> | undefined;
  /** Ends what `run` is waiting for. */
  private interrupt: (() => void) | undefined;

  constructor(readonly configuration: BusConfiguration) {
    super();
    this.setMaxListeners(0);
    this.queue = new TransmitQueue(configuration);
  }

  /** Opens the device, unless that has begun already. */
  start(): void {
    this.running ??= this.run();
  }

  /** Returns the function that ends the subscription. */
  subscribe(receiver: Receiver): () => void {
    this.receivers.add(receiver);
    this.device?.setFilters?.(this.receivers.filters);
    return () => {
      this.receivers.remove(receiver);
      this.device?.setFilters?.(this.receivers.filters);
    };
  }

  /**
   * Calls back once the device has taken all the frames. If one of them can never be sent, none is.
   * `maxAge` can make them expire sooner than the bus's setting does.
   */
  send(frames: readonly CanFrame[], done: SendCallback, maxAge?: number): void {
    for (const frame of frames) {
      const refusal = refusalOf(this.configuration, frame);
      if (!refusal) continue;
      this.queue.failed += frames.length;
      done(refusal);
      return;
    }
    this.queue.push(
      frames,
      (error) => {
        if (!error) this.emit("sent", frames);
        done(error);
      },
      maxAge,
    );
  }

  report(): BusReport {
    const { state, controller, error, counts, queue } = this;
    return {
      state,
      controller,
      ...(error && {
        error: { code: error instanceof CanError ? error.code : "CAN_DEVICE_ERROR", message: error.message },
      }),
      ...counts,
      countsDrops: this.configuration.adapter.capabilities.drops,
      sent: queue.sent,
      unsent: queue.failed,
      queued: queue.waiting,
    };
  }

  async close(): Promise<void> {
    this.setState("closed");
    this.queue.close(new CanError("CAN_CLOSED", "Not sent: the bus was closed"));
    this.interrupt?.();
    await this.running;
  }

  private isClosed(): boolean {
    return this.state === "closed";
  }

  private setState(state: ConnectionState, error?: Error): void {
    if (this.isClosed() || (state === this.state && error?.message === this.error?.message)) return;
    this.state = state;
    this.error = error;
    this.emit("state");
  }

  private async run(): Promise<void> {
    for (let delay = FIRST_RETRY_MS; !this.isClosed(); delay = Math.min(delay * 2, LONGEST_RETRY_MS)) {
      const start = performance.now();
      await this.useDevice();
      if (this.isClosed()) return;
      // A device that opens and fails at once must not be retried at full speed.
      if (performance.now() - start > LONGEST_RETRY_MS) delay = FIRST_RETRY_MS;
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, delay);
        this.interrupt = (): void => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
  }

  /** Opens a device and returns once it is closed again. */
  private async useDevice(): Promise<void> {
    const session = { isOver: false };
    let end: (error?: Error) => void = () => undefined;
    const ended = new Promise<void>((resolve) => {
      end = (error): void => {
        if (session.isOver) return;
        session.isOver = true;
        this.device = undefined;
        this.setState("disconnected", error);
        this.queue.setDevice(undefined, error);
        resolve();
      };
    });
    this.interrupt = end;
    let device: Device | undefined;
    try {
      device = await this.configuration.adapter.open(this.eventsOf(session, end));
      if (!session.isOver) this.adopt(device);
    } catch (thrown) {
      end(toError(thrown));
    }
    await ended;
    try {
      await device?.close();
    } catch (thrown) {
      this.emit("warning", toError(thrown));
    }
  }

  private adopt(device: Device): void {
    this.device = device;
    device.setFilters?.(this.receivers.filters);
    if (this.state === "disconnected") this.counts.reconnects++;
    this.controller = "active";
    this.setState("connected");
    this.queue.setDevice(device);
  }

  private eventsOf(session: { isOver: boolean }, lost: (error: Error) => void): DeviceEvents {
    return {
      frame: (frame) => {
        if (!session.isOver) this.receive(frame);
      },
      dropped: (count) => {
        this.counts.dropped += count;
      },
      warning: (error) => {
        if (!session.isOver) this.emit("warning", error);
      },
      lost,
    };
  }

  private receive(frame: CanFrame): void {
    if (frame.error) this.counts.errorFrames++;
    else this.counts.received++;
    // Not every controller reports its restart, but one that is off the bus receives nothing.
    const controller = frame.error ? frame.error.state : this.controller === "bus-off" ? "active" : undefined;
    if (controller !== undefined && controller !== this.controller) {
      this.controller = controller;
      this.emit("state");
    }
    this.receivers.deliver(frame);
  }
}
