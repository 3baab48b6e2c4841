import { EventEmitter } from "node:events";
import { wallClock } from "../base/clock";
import { type CanError, problemOf, selfExplaining, toError } from "../base/errors";
import type { CanFrame } from "../frame/frame";
import { Backoff } from "./backoff";
import { type BusConfiguration, refusalOf } from "./configure";
import { type ControllerState, type Device, type DeviceEvents, unavailable } from "./device";
import { type Receiver, Receivers } from "./receivers";
import type { BusReport, ConnectionState } from "./report";
import { closedBus, type SendCallback, type SendOptions, TransmitQueue } from "./transmit-queue";

export interface ConnectionEvents {
  /** `state`, `controller` or `error` has changed. */
  state: [];
  warning: [Error];
}

function busOff({ channel, driver }: BusConfiguration): CanError {
  const restart =
    driver === "socketcan" ? ". If it does not restart by itself, set it down and up again" : "";
  return selfExplaining(
    unavailable(
      `Bus off: ${channel} has left the bus after too many errors. Check the bit rate, the wiring and the terminating resistors${restart}`,
    ),
  );
}

/** A bus that stays: it reopens its device with backoff, queues what is sent, and counts. */
export class Connection extends EventEmitter<ConnectionEvents> {
  state: ConnectionState = "connecting";
  /** Why nothing can be sent: the device is away, or off the bus. */
  error: Error | undefined;
  private controller: ControllerState = "active";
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
    this.queue = new TransmitQueue(configuration, (frame, sender) => {
      // The queue's own copy, which may still have the time of a recording.
      frame.timestamp = wallClock();
      this.receivers.tellSent(frame, sender);
    });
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

  /** Calls back once the device has taken all the frames. If one of them can never be sent, none is. */
  send(frames: readonly CanFrame[], done: SendCallback, options?: SendOptions): void {
    for (const frame of frames) {
      const refusal = refusalOf(this.configuration, frame);
      if (!refusal) continue;
      this.queue.failed += frames.length;
      done(refusal);
      return;
    }
    this.queue.push(frames, done, options);
  }

  /** Fails the waiting frames whose `isWanted` has turned false, without waiting for the device. */
  dropUnwanted(): void {
    this.queue.dropUnwanted();
  }

  report(): BusReport {
    const { state, controller, error, counts, queue } = this;
    return {
      state,
      controller,
      ...(error && { error: problemOf(error) }),
      ...counts,
      countsDrops: this.configuration.adapter.capabilities.drops,
      sent: queue.sent,
      unsent: queue.failed,
      queued: queue.waiting,
      lagMs: 0,
    };
  }

  async close(): Promise<void> {
    this.setState("closed");
    this.queue.close(closedBus());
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
    const backoff = new Backoff();
    while (!this.isClosed()) {
      const start = performance.now();
      await this.useDevice();
      if (this.isClosed()) return;
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, backoff.after(performance.now() - start));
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
    this.controller = "active";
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
    // Setting filters can be what shows that the device is gone.
    if (this.device !== device) return;
    if (this.state === "disconnected") this.counts.reconnects++;
    this.showConnected();
  }

  private showConnected(): void {
    if (this.isClosed()) return;
    this.state = "connected";
    this.error = this.controller === "bus-off" ? busOff(this.configuration) : undefined;
    this.emit("state");
    this.queue.setDevice(this.error ? undefined : this.device, this.error);
  }

  private eventsOf(session: { isOver: boolean }, lost: (error: Error) => void): DeviceEvents {
    return {
      frame: (frame) => {
        if (!session.isOver) this.receive(frame);
      },
      dropped: (count) => {
        this.counts.dropped += count;
      },
      controller: (state) => {
        if (session.isOver || state === this.controller) return;
        this.controller = state;
        if (this.device) this.showConnected();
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
    this.receivers.deliver(frame);
  }
}
