import type { CanFrame } from "../../frame/frame";
import type { BrokenTransfer, Origin, WholeMessage } from "../parts/transfer";
import type { Link } from "../endpoints/endpoint";
import { Expiry } from "../../base/expiry";
import { CONTINUE, FLOW_CONTROL, frameOf, type Framing, OVERFLOW, TIMEOUT_MS } from "./frames";
import { isFunctional, partnerOf } from "./ids";
import { IsoTpListener, type IsoTpTransfer } from "./listener";
import type { IsoTpOptions } from "./options";

/** Receives ISO-TP messages, and answers their senders with flow control. */
export class IsoTpReceiver {
  private readonly listener: IsoTpListener;
  private readonly expiry: Expiry;

  /** `onBroken` also gets the bytes that had come. */
  constructor(
    private readonly link: Link,
    private readonly options: IsoTpOptions,
    onBroken: (broken: BrokenTransfer, start: Buffer | undefined) => void,
  ) {
    this.listener = new IsoTpListener(options.rxAddress !== undefined, options.maxSize, {
      advanced: (transfer) => {
        const { blockSize } = options;
        if (blockSize === 0 ? transfer.count === 0 : transfer.count % blockSize === 0) this.invite(transfer);
      },
      broken: (broken, transfer) => {
        if (broken.reason === "too long") link.send([this.flowControl(broken, OVERFLOW)], () => undefined);
        // The rest of a message that began before we listened was not meant for us.
        if (broken.reason !== "no start") onBroken(broken, transfer?.bytes.subarray(0, transfer.received));
      },
    });
    this.expiry = new Expiry(link.clock, this.listener.transfers);
  }

  /** The messages that have begun, each with the bytes that have come. */
  get arriving(): { origin: Origin; start: Buffer }[] {
    return [...this.listener.transfers.all.values()].map(({ origin, bytes, received }) => ({
      origin,
      start: bytes.subarray(0, received),
    }));
  }

  /** The frame's bytes from its header on. Undefined if it has another's address byte. */
  bytesOf({ data }: CanFrame): Buffer | undefined {
    const { rxAddress } = this.options;
    if (rxAddress === undefined) return data;
    return data[0] === rxAddress ? data.subarray(1) : undefined;
  }

  /** It gives the message that the frame completes. */
  take(frame: CanFrame): WholeMessage | undefined {
    const message = this.listener.take(frame, this.link.clock.now());
    this.expiry.watch();
    return message;
  }

  dropAll(cause: string): void {
    this.listener.transfers.breakAll("ended", cause);
    this.expiry.cancel();
  }

  private invite(transfer: IsoTpTransfer): void {
    const { transfers } = this.listener;
    const isOpen = (): boolean => transfers.all.get(transfer.key) === transfer;
    const done = (error?: Error): void => {
      if (!isOpen()) return;
      if (error) transfers.breakOff(transfer, "aborted", `its flow control failed (${error.message})`);
      else transfers.waitUntil(transfer, this.link.clock.now() + TIMEOUT_MS);
      this.expiry.watch();
    };
    // The sender's time only begins once it has been asked.
    transfers.waitUntil(transfer, Infinity);
    this.link.send([this.flowControl(transfer.origin, CONTINUE)], done, isOpen);
  }

  private flowControl(sender: Origin, status: number): CanFrame {
    const { tx, blockSize, stMin } = this.options;
    // Each ECU that answers a request to all of them takes its flow control on an id of its own.
    const framing: Framing = isFunctional(tx) ? { ...tx, ...partnerOf(sender) } : tx;
    return frameOf(framing, [(FLOW_CONTROL << 4) | status, blockSize, stMin]);
  }
}
