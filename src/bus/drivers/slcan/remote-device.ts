import { setTimeout as delay } from "node:timers/promises";
import { wallClock } from "../../../base/clock";
import { CanError } from "../../../base/errors";
import type { CanFrame } from "../../../frame/frame";
import { arrived, type Device, deviceError, type DeviceEvents, unavailable } from "../../device";
import { Confirmations, MOST_UNCONFIRMED } from "../../flow/confirmations";
import { Pacer } from "../../flow/pacer";
import { Timeout } from "../../flow/timeout";
import type { Address } from "../../network/address";
import { describeLoss, type Link } from "../../network/link";
import { openTcp } from "../../network/tcp-link";
import {
  ACKNOWLEDGEMENTS,
  BELL,
  formatSlcan,
  isGarbled,
  parseSlcan,
  REFUSED_FRAME,
  SlcanLines,
  VERSION_COMMAND,
  WICAN_VERSION,
} from "./protocol";
import { noAnswerFrom, REMOTE_REPLY_MS, type SlcanSetup, StartUp } from "./start-up";

export interface RemoteSettings {
  address: Address;
  bitrate: number;
  silenceLimit: number;
  maxAge: number | undefined;
}

/**
 * An SLCAN adapter on the network. Not every firmware acknowledges frames, so a question for the version follows
 * each frame. The answers come in order, and show which frame an acknowledgement or a refusal belongs to.
 */
export class RemoteSlcanDevice implements Device {
  /** Settles once frames can be sent, or the adapter is lost. */
  readonly opened: Promise<void>;
  private readonly link: Link;
  private readonly lines = new SlcanLines();
  private readonly startUp: StartUp;
  private readonly pacer: Pacer;
  /** By the number of the question that follows the frame. */
  private readonly confirmations: Confirmations<number>;
  private readonly waits: Record<"firstAnswer" | "quiet" | "silence", Timeout>;
  private phase: "resetting" | "starting" | "running" | "closed" = "resetting";
  private asked = 0;
  private answered = 0;
  private loss: CanError | undefined;
  private finishOpening: () => void = () => undefined;

  constructor(
    private readonly settings: RemoteSettings,
    private readonly setup: SlcanSetup,
    private readonly events: DeviceEvents,
  ) {
    const { address, bitrate, silenceLimit, maxAge } = settings;
    const loseAfter = (ms: number): void =>
      this.lose(unavailable(`The adapter on ${setup.path} has not answered for ${ms} ms`));
    this.opened = new Promise((resolve) => (this.finishOpening = resolve));
    this.pacer = new Pacer({ bitrate }, MOST_UNCONFIRMED);
    this.confirmations = new Confirmations(maxAge, () => loseAfter(this.confirmations.limitMs));
    this.waits = {
      firstAnswer: new Timeout(REMOTE_REPLY_MS, () => this.lose(noAnswerFrom(setup.path))),
      quiet: new Timeout(silenceLimit / 3, () => this.ask()),
      silence: new Timeout(silenceLimit, () => loseAfter(silenceLimit)),
    };
    this.link = openTcp(address, {
      data: (chunk) => this.receive(chunk),
      lost: (cause) => this.lose(unavailable(describeLoss(`adapter at ${setup.path}`, cause))),
    });
    this.startUp = new StartUp(
      setup,
      (text) => this.link.write(text),
      (warning) => events.warning(warning),
    );
    void this.start();
  }

  send(frame: CanFrame): boolean {
    // Its firmware would take whatever follows for that frame's data.
    if (frame.data.length === 0 && !frame.rtr && this.startUp.version === WICAN_VERSION)
      throw new CanError("CAN_UNSUPPORTED", "A WiCAN adapter cannot send a frame without data");
    if (!this.link.hasRoom() || !this.confirmations.hasRoom() || !this.pacer.hasRoom()) return false;
    this.pacer.noteSent(frame);
    this.ask(`${formatSlcan(frame)}\r`);
    this.confirmations.add(this.asked);
    return true;
  }

  whenConfirmed(done: (error?: Error) => void): void {
    this.confirmations.whenConfirmed(done);
  }

  async close(): Promise<void> {
    const isInStep = (await this.confirmations.close(this.loss)) && !this.loss;
    this.phase = "closed";
    for (const wait of Object.values(this.waits)) wait.stop();
    if (isInStep) {
      // Closing the channel discards what the adapter has yet to send.
      await delay(this.pacer.remainingMs());
      this.link.write("C\r");
    }
    await this.link.close(!isInStep);
  }

  private async start(): Promise<void> {
    await this.link.opened;
    const failure = this.loss ?? (await this.startUp.run(() => (this.phase = "starting")));
    if (failure) this.lose(failure);
    if (this.loss) return;
    this.phase = "running";
    // Another kind of server's greeting can pass for a version, but it is not repeated when asked for.
    this.ask();
    this.waits.firstAnswer.renew();
  }

  private ask(before = ""): void {
    this.asked++;
    this.link.write(`${before}${VERSION_COMMAND}\r`);
  }

  private lose(cause: CanError): void {
    this.loss ??= cause;
    this.events.lost(cause);
    this.finishOpening();
  }

  private receive(chunk: Buffer): void {
    if (this.loss || this.phase === "closed") return;
    for (const line of this.lines.push(chunk)) {
      const frame = line === undefined ? undefined : parseSlcan(line);
      if (!frame) this.hear(line);
      else if (this.phase !== "resetting") this.deliver(frame);
    }
    if (this.answered === 0 || this.settings.silenceLimit === 0) return;
    this.waits.quiet.renew();
    this.waits.silence.renew();
  }

  private deliver(frame: CanFrame): void {
    this.pacer.noteReceived(frame);
    this.events.frame(arrived(frame, wallClock()));
  }

  /** What is no frame. Undefined is a line that was too long. */
  private hear(line: string | undefined): void {
    if (this.phase !== "running") {
      if (line !== undefined) this.startUp.hear(line);
    } else if (line === undefined) this.reportGarbled();
    else if (line === this.startUp.version) this.takeAnswer();
    else if (ACKNOWLEDGEMENTS.includes(line))
      this.confirmations.settle(this.answered + 1, line === BELL ? deviceError(REFUSED_FRAME) : undefined);
    else if (isGarbled(line)) this.reportGarbled();
  }

  private takeAnswer(): void {
    this.answered = Math.min(this.answered + 1, this.asked);
    this.confirmations.settle(this.answered);
    this.waits.firstAnswer.stop();
    this.finishOpening();
  }

  private reportGarbled(): void {
    this.events.dropped(1);
    this.events.warning(deviceError(`The adapter on ${this.setup.path} sent a garbled line`));
  }
}
