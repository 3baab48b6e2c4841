import { ChunkSplitter } from "../../../base/chunk-splitter";
import { wallClock } from "../../../base/clock";
import { CanError } from "../../../base/errors";
import { formatEthernet, takeEthernet } from "../../../frame/forms/ethernet";
import type { CanFrame } from "../../../frame/frame";
import { arrived, type Device, deviceError, type DeviceEvents, unavailable } from "../../device";
import type { Pacer } from "../../flow/pacer";
import { Timeout } from "../../flow/timeout";
import { type Address, hostAndPort } from "../../network/address";
import { describeLoss, type Link, type LinkEvents } from "../../network/link";
import { pacerFor } from "../../network/pacing";
import type { NetworkSettings } from "../../network/settings";
import { openTcp } from "../../network/tcp-link";
import { openUdp } from "../../network/udp-link";
import { DatagramReader } from "./datagrams";

export interface ConverterSetup extends NetworkSettings {
  address: Address;
  localPort: number;
  /** It fell silent, and has not been heard since. This lasts from one connection to the next. */
  isSilent: boolean;
}

/** A converter cannot be asked anything, so only its frames show that it is there. */
export class EthernetDevice implements Device {
  readonly link: Link;
  private readonly reader: Pick<DatagramReader, "push">;
  private readonly pacer: Pacer | undefined;
  private readonly silence: Timeout;
  private readonly name: string;
  private state: "open" | "lost" | "closed" = "open";

  constructor(
    private readonly setup: ConverterSetup,
    private readonly events: DeviceEvents,
  ) {
    const { address, localPort, silenceLimit } = setup;
    this.name = `converter at ${hostAndPort(address)}`;
    this.pacer = pacerFor(setup);
    this.silence = new Timeout(silenceLimit, () => {
      setup.isSilent = true;
      const advice = "If this bus has such pauses, raise the silence limit or set it to 0";
      this.lose(`The ${this.name} has sent nothing for ${silenceLimit} ms. ${advice}`);
    });
    const linkEvents: LinkEvents = {
      data: (chunk) => this.receive(chunk),
      lost: (cause) => this.lose(describeLoss(this.name, cause)),
    };
    const isTcp = address.protocol === "tcp";
    this.reader = isTcp ? new ChunkSplitter(takeEthernet) : new DatagramReader();
    this.link = isTcp ? openTcp(address, linkEvents) : openUdp(address, localPort, linkEvents);
    // UDP has no connection that would show that anyone is there.
    if (setup.isSilent || !isTcp) events.controller("silent");
  }

  send(frame: CanFrame): boolean {
    if (!this.link.hasRoom() || this.pacer?.hasRoom() === false) return false;
    this.pacer?.noteSent(frame);
    this.link.write(formatEthernet(frame));
    return true;
  }

  close(): Promise<void> {
    const isLost = this.state === "lost";
    this.state = "closed";
    this.silence.stop();
    return this.link.close(isLost);
  }

  private lose(cause: string): void {
    if (this.state === "open") this.state = "lost";
    this.events.lost(unavailable(cause));
  }

  private receive(chunk: Buffer): void {
    if (this.state !== "open") return;
    const timestamp = wallClock();
    if (this.setup.silenceLimit > 0) this.silence.renew();
    this.setup.isSilent = false;
    this.events.controller("active");
    for (const result of this.reader.push(chunk)) {
      if (result instanceof CanError) this.reportGarbage(result);
      else {
        this.pacer?.noteReceived(result);
        this.events.frame(arrived(result, timestamp));
      }
    }
  }

  private reportGarbage({ code }: CanError): void {
    const what = code === "CAN_TRUNCATED" ? "part of a frame" : "bytes that are no 13-byte frame";
    const cause = `The ${this.name} sent ${what}. Check that it is in its transparent mode, with no heartbeat or registration packets`;
    this.events.dropped(1);
    // In a stream, only a new connection is sure to begin with a frame.
    if (this.setup.address.protocol === "tcp") this.lose(cause);
    else this.events.warning(deviceError(cause));
  }
}
