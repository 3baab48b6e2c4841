import { setTimeout as delay } from "node:timers/promises";
import type { SerialPort } from "serialport";
import { wallClock } from "../../base/clock";
import type { CanFrame } from "../../frame/frame";
import { arrived, deviceError, type DeviceEvents, unavailable } from "../device";
import { type BusRates, Pacer } from "../flow/pacer";
import { Timeout } from "../flow/timeout";

/** Lawicel's adapters have the smallest transmit queue. */
const MOST_IN_ADAPTER = 8;
/** Frames in the port age out of the transmit queue's sight. */
export const MOST_IN_PORT = 16;
const LONGEST_FRAME_BITS = 1400;
const STALL_MS = 2000;
/** A port that takes nothing must not hold up a deploy. */
const CLOSE_STEP_MS = 150;

/** An adapter's open serial port. It takes frames no faster than the bus and the port pass them on. */
export class SerialLine {
  /** An adapter that reads nothing for this long has stopped. */
  readonly stallMs: number;
  private readonly pacer: Pacer;
  private readonly progress: Timeout;
  private inPort = 0;
  /** Of those in the port, the ones that the system has and that nobody waits for yet. */
  private written = 0;
  private isDraining = false;
  private hasStalled = false;

  constructor(
    private readonly port: SerialPort,
    rates: BusRates,
    private readonly events: DeviceEvents,
    receive: (chunk: Buffer) => void,
  ) {
    this.pacer = new Pacer(rates, MOST_IN_ADAPTER);
    this.stallMs = STALL_MS + (MOST_IN_PORT * LONGEST_FRAME_BITS * 1000) / port.baudRate;
    this.progress = new Timeout(this.stallMs, () => this.reportStall());
    const lost = (error: Error | null): void => {
      events.lost(unavailable(`The serial port ${port.path} is gone${error ? ` (${error.message})` : ""}`));
    };
    port.on("error", lost).on("close", lost).on("end", lost).on("data", receive);
  }

  command(bytes: string | Buffer): void {
    if (this.port.isOpen) this.port.write(bytes);
  }

  /** False means "not now". */
  send(frame: CanFrame, format: (frame: CanFrame) => string | Buffer): boolean {
    if (!this.port.isOpen || this.inPort >= MOST_IN_PORT || !this.pacer.hasRoom()) return false;
    this.pacer.noteSent(frame);
    if (this.inPort++ === 0) this.progress.renew();
    this.port.write(format(frame), () => {
      this.written++;
      this.drain();
    });
    return true;
  }

  deliver(frame: CanFrame): void {
    this.pacer.noteReceived(frame);
    this.events.frame(arrived(frame, wallClock()));
  }

  reportGarbled(what: string): void {
    this.events.dropped(1);
    this.events.warning(
      deviceError(`The adapter on ${this.port.path} sent ${what}. Check the serial baud rate`),
    );
  }

  reportStall(): void {
    this.hasStalled = true;
    const advice = "The last few frames may not have gone out. Unplug it and plug it in again";
    this.events.lost(unavailable(`The adapter on ${this.port.path} has stopped reading. ${advice}`));
  }

  /** `farewell` is written once the last frames have had their time on the bus. */
  async close(farewell?: string): Promise<void> {
    const step = async (action: (done: () => void) => void): Promise<void> => {
      if (this.port.isOpen) await Promise.race([new Promise<void>(action), delay(CLOSE_STEP_MS)]);
    };
    const { port } = this;
    await step((done) => setTimeout(done, this.pacer.remainingMs()));
    if (!this.hasStalled) await step((done) => port.write(farewell ?? "", () => port.drain(() => done())));
    // What still waits would reach the adapter whenever it reads again.
    if (this.hasStalled || this.inPort > 0) await step((done) => port.flush(() => done()));
    this.progress.stop();
    if (port.isOpen) await new Promise((resolve) => port.close(resolve));
  }

  /** A write only reaches the system's buffer. This waits until that is empty. */
  private drain(): void {
    if (this.isDraining || this.written === 0 || !this.port.isOpen) return;
    const count = this.written;
    this.written = 0;
    this.isDraining = true;
    this.port.drain(() => {
      this.inPort = this.inPort - count;
      this.isDraining = false;
      if (this.inPort > 0 && this.port.isOpen) this.progress.renew();
      else this.progress.stop();
      this.drain();
    });
  }
}
