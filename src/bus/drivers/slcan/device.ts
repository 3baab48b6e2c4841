import type { SerialPort } from "serialport";
import type { CanFrame } from "../../../frame/frame";
import { type Device, deviceError, type DeviceEvents } from "../../device";
import type { BusRates } from "../../flow/pacer";
import { Receipts } from "../../flow/receipts";
import { MOST_IN_PORT, SerialLine } from "../../serial/line";
import {
  ACKNOWLEDGEMENTS,
  BELL,
  formatSlcan,
  isCommand,
  isGarbled,
  parseSlcan,
  REFUSED_FRAME,
  SlcanLines,
  VERSION_COMMAND,
} from "./protocol";
import { type SlcanSetup, StartUp } from "./start-up";

const ANSWER_MS = 250;

function lineOf(frame: CanFrame): string {
  return `${formatSlcan(frame)}\r`;
}

/** An SLCAN adapter on a serial port that is open. */
export class SlcanDevice implements Device {
  private readonly lines = new SlcanLines();
  private readonly line: SerialLine;
  private readonly startUp: StartUp;
  private phase: "resetting" | "starting" | "running" | "closed" = "resetting";
  /** Only for an adapter that has shown that it answers. */
  private receipts: Receipts | undefined;
  private hasSent = false;
  /** Another computer on a cable sends commands of its own, and answers none. */
  private isPeerAHost = false;

  constructor(
    port: SerialPort,
    rates: BusRates,
    private readonly setup: SlcanSetup,
    private readonly events: DeviceEvents,
  ) {
    this.line = new SerialLine(port, rates, events, (chunk) => this.receive(chunk));
    this.startUp = new StartUp(
      setup,
      (text) => this.line.command(text),
      (warning) => events.warning(warning),
    );
  }

  async start(): Promise<void> {
    const failure = await this.startUp.run(() => (this.phase = "starting"));
    this.phase = "running";
    if (failure) this.events.lost(failure);
    else if (this.startUp.version !== undefined) this.expectReceipts();
  }

  send(frame: CanFrame): boolean {
    if (this.receipts?.hasRoom() === false || !this.line.send(frame, lineOf)) return false;
    this.hasSent = true;
    this.receipts?.noteSent();
    return true;
  }

  close(): Promise<void> {
    this.phase = "closed";
    this.receipts?.stop();
    return this.line.close("C\r");
  }

  private expectReceipts(): void {
    if (this.isPeerAHost) return;
    this.receipts ??= new Receipts({
      mostUnread: MOST_IN_PORT,
      answerMs: ANSWER_MS,
      stallMs: this.line.stallMs,
      ask: () => {
        if (this.startUp.version !== undefined) this.line.command(`${VERSION_COMMAND}\r`);
      },
      onStall: () => {
        this.setup.mustAnswer = true;
        this.line.reportStall();
      },
    });
  }

  private receive(chunk: Buffer): void {
    for (const line of this.lines.push(chunk)) {
      const frame = line === undefined ? undefined : parseSlcan(line);
      if (!frame) this.hear(line);
      else if (this.phase !== "resetting") this.line.deliver(frame);
    }
  }

  /** What is no frame. Undefined is a line that was too long. */
  private hear(line: string | undefined): void {
    if (this.phase === "closed") return;
    if (line !== undefined && isCommand(line)) {
      this.receipts?.stop();
      this.isPeerAHost = true;
      this.receipts = undefined;
    } else if (this.phase !== "running") {
      if (line !== undefined) this.startUp.hear(line);
    } else if (line !== undefined && line === this.startUp.version) this.receipts?.noteAnswer();
    else if (line === undefined || (line !== BELL && isGarbled(line)))
      this.line.reportGarbled("a garbled line");
    else if (ACKNOWLEDGEMENTS.includes(line)) this.acknowledge(line);
  }

  private acknowledge(reply: string): void {
    if (reply === BELL) this.events.warning(deviceError(REFUSED_FRAME));
    else if (this.hasSent) this.expectReceipts();
    // Without a question to ask, a lost acknowledgement could never be made up for.
    this.receipts?.confirm(this.startUp.version === undefined ? Infinity : 1);
  }
}
