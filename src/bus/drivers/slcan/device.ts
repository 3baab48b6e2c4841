import { setTimeout as delay } from "node:timers/promises";
import type { SerialPort } from "serialport";
import { wallClock } from "../../../base/clock";
import type { CanFrame } from "../../../frame/frame";
import { LineSplitter } from "../../../base/line-splitter";
import { arrived, type Device, deviceError, type DeviceEvents, unavailable } from "../../device";
import { formatSlcan, isFrameLine, parseSlcan } from "./protocol";

const BELL = "\x07";
const LONGEST_LINE = 256;
/** Some adapters answer nothing, so silence for this long counts as consent. */
const REPLY_MS = 100;
/** Bytes that may wait for the port. More would age out of the transmit queue's sight. */
const MOST_UNWRITTEN = 512;

/** An SLCAN adapter on a serial port that is open. */
export class SlcanDevice implements Device {
  private readonly lines = new LineSplitter(/[\r\n]/, LONGEST_LINE);
  private phase: "resetting" | "starting" | "running" = "resetting";
  private refusals = 0;

  constructor(
    private readonly port: SerialPort,
    private readonly events: DeviceEvents,
  ) {
    const lost = (error: Error | null): void => {
      events.lost(unavailable(`The serial port ${port.path} is gone${error ? ` (${error.message})` : ""}`));
    };
    port.on("error", lost).on("close", lost).on("end", lost);
    port.on("data", (chunk: Buffer) => {
      this.receive(chunk.toString("latin1"));
    });
  }

  /** `commands` set the adapter up and open the channel. */
  async start(commands: readonly string[], startDelay: number): Promise<void> {
    await delay(startDelay);
    // The first CR ends whatever an earlier user left half written. Either may be refused.
    this.port.write("\rC\r");
    await delay(REPLY_MS);
    this.phase = "starting";
    this.refusals = 0;
    this.port.write(commands.map((command) => `${command}\r`).join(""));
    await delay(REPLY_MS);
    this.phase = "running";
    if (this.refusals === 0) return;
    this.events.lost(
      unavailable(
        `The adapter on ${this.port.path} refused one of ${commands.join(", ")}. Check that it supports these settings`,
      ),
    );
  }

  private receive(text: string): void {
    // A refusal has no CR after it.
    const parts = text.split(BELL);
    this.refusals += parts.length - 1;
    for (let refused = parts.length - 1; refused > 0 && this.phase === "running"; refused--) {
      this.events.warning(deviceError("The adapter refused a frame: its queue is full, or the bus is off"));
    }
    for (const line of this.lines.push(parts.join(""))) {
      if (this.phase !== "resetting" && (line === undefined || isFrameLine(line))) this.receiveFrame(line);
    }
  }

  private receiveFrame(line: string | undefined): void {
    const frame = line === undefined ? undefined : parseSlcan(line);
    if (frame) {
      this.events.frame(arrived(frame, wallClock()));
    } else {
      this.events.dropped(1);
      this.events.warning(
        deviceError(`The adapter on ${this.port.path} sent a garbled line. Check the serial baud rate`),
      );
    }
  }

  send(frame: CanFrame): boolean {
    if (!this.port.isOpen || this.port.writableLength > MOST_UNWRITTEN) return false;
    this.port.write(`${formatSlcan(frame)}\r`);
    return true;
  }

  async close(): Promise<void> {
    const { port } = this;
    // A port that takes nothing must not hold up a deploy.
    if (port.isOpen)
      await Promise.race([new Promise((resolve) => port.write("C\r", resolve)), delay(REPLY_MS)]);
    if (port.isOpen)
      await new Promise((resolve) => {
        port.close(resolve);
      });
  }
}
