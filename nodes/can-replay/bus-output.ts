import { once } from "node:events";
import { refusalOf } from "../../src/bus/configure";
import type { SendCallback } from "../../src/bus/transmit-queue";
import type { Bus } from "../../src/engine/bus";
import type { CanFrame } from "../../src/frame/frame";
import { toFrame } from "../../src/frame/to-frame";

const LARGEST_BATCH = 32;
/** A classic frame at 10 kbit/s. */
const LONGEST_FRAME_MS = 16;

/**
 * Sends a replay's frames on a bus. Those that are due together go as one batch, since each batch waits for
 * the device's answer, and that is also what paces a replay without timing.
 */
export class BusOutput {
  private readonly batchSize: number;
  private frames: CanFrame[] = [];
  private sending: SendCallback | undefined;

  constructor(private readonly bus: Bus) {
    const { queueSize, maxAge } = bus.configuration;
    this.batchSize = Math.min(LARGEST_BATCH, queueSize / 2, maxAge / LONGEST_FRAME_MS);
  }

  /** So that the time it takes to open the bus is not caught up in a burst. */
  async opened(): Promise<void> {
    if (this.bus.state === "connecting") await once(this.bus, "state");
  }

  /** A promise holds the next frame back. */
  add(frame: CanFrame): Promise<void> | undefined {
    if (frame.error) return undefined;
    // A controller that cannot be told the error state indicator sets its own.
    const esi = frame.esi && this.bus.configuration.adapter.capabilities.esi;
    const valid = toFrame({ ...frame, esi });
    // Here, because the bus would refuse the whole batch for it.
    const refusal = refusalOf(this.bus.configuration, valid);
    if (refusal) throw refusal;
    return this.frames.push(valid) >= this.batchSize ? this.flush() : undefined;
  }

  flush(): Promise<void> | undefined {
    const { frames } = this;
    if (frames.length === 0) return undefined;
    this.frames = [];
    return new Promise((resolve, reject) => {
      const done: SendCallback = (error) => (error && this.sending === done ? reject(error) : resolve());
      this.sending = done;
      this.bus.send(frames, done);
    });
  }

  /** Frames that still wait are not sent. */
  stop(): void {
    if (this.sending) this.bus.withdraw(this.sending);
    this.sending = undefined;
    this.frames = [];
  }
}
