import { show } from "../../../base/errors";
import type { CanFrame } from "../../../frame/frame";
import { type Device, deviceError, type DeviceEvents, unavailable } from "../../device";
import { DeviceClock } from "../../device-clock";
import type { Pacer } from "../../flow/pacer";
import { Timeout } from "../../flow/timeout";
import { Receipts } from "../../flow/receipts";
import { type Address, hostAndPort } from "../../network/address";
import { describeLoss, isHangUp, type Link } from "../../network/link";
import { pacerFor } from "../../network/pacing";
import type { NetworkSettings } from "../../network/settings";
import { openTcp } from "../../network/tcp-link";
import { Echoes } from "./echoes";
import { ECHO, ElementReader, formatSend, parseFrameElement } from "./protocol";

const GREETING_MS = 5000;
const MOST_UNREAD = 256;
const ANSWER_MS = 500;
/** Until the server has answered a probe, a frame that seems older than this shows that its clock was set. */
const MOST_DELAY_MS = 5000;
/** The server says nothing when its controller returns. One that is still off the bus drops us at the next frame. */
const BUS_OFF_MS = 2000;

/** A client in raw mode. */
export class SocketcandDevice implements Device {
  /** Settles once frames can be sent, or the server is lost. */
  readonly opened: Promise<void>;
  private readonly link: Link;
  private readonly name: string;
  private readonly elements = new ElementReader();
  private readonly clock = new DeviceClock();
  private readonly echoes = new Echoes(() => this.link.write(ECHO));
  private readonly pacer: Pacer | undefined;
  private readonly receipts: Receipts;
  private readonly waits: Record<"greeting" | "quiet" | "silence" | "busOff", Timeout>;
  /** What the server must still say, and our reply to each. */
  private readonly greeting: [expected: string, reply?: string][];
  /** When we last replied in the greeting. */
  private repliedAt = -Infinity;
  private state: "open" | "lost" | "closed" = "open";
  private finishOpening: () => void = () => undefined;

  constructor(
    private readonly address: Address,
    private readonly settings: NetworkSettings,
    private readonly events: DeviceEvents,
  ) {
    const { silenceLimit } = settings;
    const ask = (): void => this.echoes.ask();
    const onSilence = (): void => this.lose(`The ${this.name} has not answered for ${silenceLimit} ms`);
    this.name = `socketcand server at ${hostAndPort(address)}`;
    this.opened = new Promise((resolve) => (this.finishOpening = resolve));
    this.greeting = [["hi", `< open ${address.path} >`], ["ok", "< rawmode >"], ["ok"]];
    this.pacer = pacerFor(settings);
    this.receipts = new Receipts({
      mostUnread: MOST_UNREAD,
      answerMs: ANSWER_MS,
      stallMs: silenceLimit || Infinity,
      ask,
      onStall: onSilence,
    });
    this.waits = {
      greeting: new Timeout(GREETING_MS, () => this.lose(`The ${this.name} does not answer`)),
      quiet: new Timeout(silenceLimit / 3, ask),
      silence: new Timeout(silenceLimit, onSilence),
      busOff: new Timeout(BUS_OFF_MS, () => events.controller("active")),
    };
    this.waits.greeting.renew();
    this.link = openTcp(address, {
      data: (chunk) => this.receive(chunk.toString("latin1")),
      lost: (cause) => this.lose(this.explainLoss(cause)),
    });
  }

  send(frame: CanFrame): boolean {
    if (!this.link.hasRoom() || !this.receipts.hasRoom() || this.pacer?.hasRoom() === false) return false;
    this.pacer?.noteSent(frame);
    this.link.write(formatSend(frame));
    this.receipts.noteSent();
    return true;
  }

  close(): Promise<void> {
    const discard = this.state === "lost" || !this.receipts.hasRoom();
    this.state = "closed";
    for (const wait of [this.receipts, this.echoes, ...Object.values(this.waits)]) wait.stop();
    return this.link.close(discard);
  }

  /** The server hangs up when its interface refuses a frame, and drops the frames behind that one. */
  private explainLoss(cause: string): string {
    const { unconfirmed } = this.receipts;
    if (unconfirmed === 0 || !isHangUp(cause)) return describeLoss(this.name, cause);
    const loss = `The ${this.name} hung up, and up to ${unconfirmed} of the frames that count as sent are lost`;
    const advice = this.pacer
      ? `Check that "Pace to" is its bus's bit rate, and that another node acknowledges`
      : `Put its bus's bit rate into "Pace to"`;
    return `${loss}. It does that when its interface's queue is full. ${advice}`;
  }

  private lose(cause: string): void {
    if (this.state === "open") this.state = "lost";
    this.events.lost(unavailable(cause));
    this.finishOpening();
  }

  private receive(text: string): void {
    if (this.state !== "open") return;
    const frames: CanFrame[] = [];
    // An answer in this text says nothing about the frames before it.
    const { framesSince } = this.echoes;
    for (const element of this.elements.push(text)) {
      const frame = element === undefined ? undefined : parseFrameElement(element);
      if (this.greeting.length > 0) this.greet(element);
      else if (frame) frames.push(this.follow(frame));
      else this.hear(element);
    }
    if (framesSince === undefined) this.clock.deliver(frames, 0, this.events, MOST_DELAY_MS);
    else this.clock.deliver(frames, performance.now() - framesSince, this.events, 0);
    if (this.greeting.length > 0 || this.settings.silenceLimit === 0) return;
    this.waits.quiet.renew();
    this.waits.silence.renew();
  }

  private greet(element: string | undefined): void {
    const [expected, reply] = this.greeting[0] ?? [];
    if (element !== expected) {
      const advice = `Check that it was started with -i ${this.address.path}`;
      return this.lose(
        element?.startsWith("error")
          ? `The ${this.name} answered ${show(element)}. ${advice}`
          : `What answers at ${hostAndPort(this.address)} is no socketcand server`,
      );
    }
    this.greeting.shift();
    this.echoes.noteRoundTrip(this.repliedAt);
    this.repliedAt = performance.now();
    if (reply !== undefined) return this.link.write(reply);
    this.waits.greeting.stop();
    this.echoes.start();
    this.finishOpening();
  }

  private follow(frame: CanFrame): CanFrame {
    const state = frame.error ? frame.error.state : "active";
    if (!frame.error) this.pacer?.noteReceived(frame);
    if (state === "bus-off") this.waits.busOff.renew();
    if (state === "bus-off" || state === "active") this.events.controller(state);
    return frame;
  }

  private hear(element: string | undefined): void {
    if (element === "echo") {
      if (this.echoes.takeAnswer()) this.receipts.noteAnswer();
      return;
    }
    const isRefusal = element?.startsWith("error ") === true;
    if (!isRefusal) this.events.dropped(1);
    const what = isRefusal ? show(element) : "text that is no valid frame";
    this.events.warning(deviceError(`The ${this.name} sent ${what}`));
  }
}
