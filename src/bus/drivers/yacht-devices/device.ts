import type { CanError } from "../../../base/errors";
import { LineSplitter } from "../../../base/line-splitter";
import type { CanFrame } from "../../../frame/frame";
import { type Device, deviceError, type DeviceEvents, unavailable } from "../../device";
import { DeviceClock } from "../../device-clock";
import { Confirmations, unconfirmed } from "../../flow/confirmations";
import { Timeout } from "../../flow/timeout";
import { type Address, hostAndPort } from "../../network/address";
import { openBroadcast } from "../../network/broadcast-link";
import { describeLoss, type Link, type LinkEvents } from "../../network/link";
import { openTcp } from "../../network/tcp-link";
import { formatRaw, isNmea0183, keyOf, parseRaw, type RawLine } from "./protocol";

export interface GatewaySetup {
  address: Address;
  receiveOwn: boolean;
  silenceLimit: number;
  maxAge: number | undefined;
  /**
   * It has left a frame unconfirmed, and has not been heard since. It gets no more, since it might send them all
   * when it wakes. This lasts from one connection to the next.
   */
  mayBeStalled: boolean;
}

const LONGEST_LINE = 256;
/** A frame that seems older than this shows that the gateway's clock was set. */
const MOST_DELAY_MS = 5000;
const SENDING_ADVICE =
  "Check that its server is set to both directions, and that its filters let the frame pass";

/** A gateway cannot be asked anything. It repeats each frame that it has put on the bus, and that paces them too. */
export class GatewayDevice implements Device {
  readonly link: Link;
  private readonly name: string;
  private readonly lines = new LineSplitter(/[\r\n]/, LONGEST_LINE);
  private readonly clock = new DeviceClock();
  private readonly confirmations: Confirmations<string>;
  private readonly silence: Timeout;
  private readonly received: CanFrame[] = [];
  private unwritten = "";
  private loss: CanError | undefined;
  private isClosed = false;

  constructor(
    private readonly setup: GatewaySetup,
    private readonly events: DeviceEvents,
  ) {
    const { address, silenceLimit, maxAge } = setup;
    this.name = `gateway at ${hostAndPort(address)}`;
    this.confirmations = new Confirmations(maxAge, (key, wasPassedOver) => this.giveUp(key, wasPassedOver));
    this.silence = new Timeout(silenceLimit, () => {
      const advice = "If this bus has such pauses, raise the silence limit or set it to 0";
      this.lose(`The ${this.name} has sent nothing for ${silenceLimit} ms. ${advice}`);
    });
    const linkEvents: LinkEvents = {
      data: (chunk) => this.receive(chunk.toString("latin1")),
      lost: (cause) => this.lose(describeLoss(this.name, cause)),
    };
    this.link =
      address.protocol === "tcp" ? openTcp(address, linkEvents) : openBroadcast(address, linkEvents);
    // Only a frame shows that this is a gateway, and that it is set to RAW.
    events.controller("silent");
  }

  send(frame: CanFrame): boolean {
    if (this.setup.mayBeStalled || !this.link.hasRoom() || !this.confirmations.hasRoom()) return false;
    // Gateways are known to lose UDP packets that follow each other closely, so a burst goes into one.
    if (this.unwritten === "") queueMicrotask(() => this.write());
    this.unwritten += formatRaw(frame);
    this.confirmations.add(keyOf(frame));
    return true;
  }

  whenConfirmed(done: (error?: Error) => void): void {
    this.confirmations.whenConfirmed(done);
  }

  async close(): Promise<void> {
    const isInStep = (await this.confirmations.close(this.loss)) && !this.loss;
    this.isClosed = true;
    this.silence.stop();
    await this.link.close(!isInStep);
  }

  private write(): void {
    if (!this.loss) this.link.write(this.unwritten);
    this.unwritten = "";
  }

  private giveUp(key: string, wasPassedOver: boolean): void {
    const cause = `The ${this.name} gave no confirmation within ${this.confirmations.limitMs} ms. ${SENDING_ADVICE}`;
    if (wasPassedOver) return this.confirmations.settle(key, unconfirmed(cause));
    this.setup.mayBeStalled = true;
    // Only the end of the connection keeps the system from delivering the frame later.
    this.lose(cause);
  }

  private lose(cause: string): void {
    this.loss ??= unavailable(cause);
    this.events.lost(this.loss);
  }

  private receive(text: string): void {
    if (this.loss || this.isClosed) return;
    const lines = this.lines.push(text);
    // The next packet may be lost, and the halves of two lines must never be joined.
    if (this.setup.address.protocol === "udp" && this.lines.isWaiting) {
      this.lines.end();
      lines.push(undefined);
    }
    for (const line of lines) {
      const raw = line === undefined ? undefined : parseRaw(line);
      if (raw) this.take(raw);
      else if (line !== "") this.reportGarbage(line);
    }
    this.deliver();
  }

  private take({ frame, wasTransmitted }: RawLine): void {
    if (this.loss) return;
    if (this.setup.silenceLimit > 0) this.silence.renew();
    this.setup.mayBeStalled = false;
    this.events.controller("active");
    frame.echo = wasTransmitted && this.confirmations.has(keyOf(frame));
    if (!frame.echo) return void this.received.push(frame);
    // What came before a confirmation cannot be an answer to that frame.
    this.deliver();
    if (this.setup.receiveOwn) this.received.push(frame);
    this.confirmations.settle(keyOf(frame));
  }

  private deliver(): void {
    this.clock.deliver(this.received.splice(0), 0, this.events, MOST_DELAY_MS);
  }

  private reportGarbage(line: string | undefined): void {
    const advice = "Set this port's server to the data protocol RAW";
    if (line !== undefined && isNmea0183(line))
      return this.lose(`The ${this.name} sends NMEA 0183. ${advice}`);
    this.events.dropped(1);
    this.events.warning(deviceError(`The ${this.name} sent a line that is no RAW frame`));
  }
}
