import type { CanFrame } from "../../frame/frame";
import type { BreakReason, BrokenTransfer, WholeMessage } from "../parts/transfer";
import type { Link } from "../endpoints/endpoint";
import { Expiry } from "../../base/expiry";
import { J1939Listener } from "./listener";
import type { J1939Transfer } from "./transfer";
import { ABORT, bytesOf, CONTROL, controlFrame, TURN_MS } from "./transport";

const MOST_RETRIES = 2;
/** What the sender is told. For the other reasons it has ended the transfer itself, or we must be silent. */
const ABORT_REASONS: Partial<Record<BreakReason, number>> = {
  timeout: ABORT.timeout,
  sequence: ABORT.badNumber,
  malformed: ABORT.other,
  "too long": ABORT.noRoom,
  "too many": ABORT.noRoom,
};

/** Receives the long messages that are sent to everyone or to us, and answers the latter. */
export class TransportReceiver {
  private readonly listener: J1939Listener;
  private readonly expiry: Expiry;
  private readonly retries = new WeakMap<J1939Transfer, { packet: number; count: number }>();

  constructor(
    private readonly link: Link,
    maxSize: number,
    private readonly ownAddress: () => number | undefined,
    onBroken: (broken: BrokenTransfer) => void,
  ) {
    this.listener = new J1939Listener(maxSize, {
      advanced: (transfer) => {
        if (transfer.manner !== "broadcast" && transfer.next > transfer.windowEnd) this.invite(transfer);
      },
      completed: (transfer) => this.acknowledge(transfer),
      broken: (broken, transfer) => {
        const reason = ABORT_REASONS[broken.reason];
        if (transfer && reason) this.answer(transfer, [CONTROL.abort, reason]);
        onBroken(broken);
      },
    });
    this.expiry = new Expiry(link.clock, this.listener.transfers);
  }

  get open(): J1939Transfer[] {
    return [...this.listener.transfers.all.values()];
  }

  /** It gives the message that the frame completes. */
  take(frame: CanFrame): WholeMessage | undefined {
    const message = this.listener.take(frame, this.link.clock.now());
    this.expiry.watch();
    return message;
  }

  /** For when the address is lost: broadcasts can still be heard. */
  dropAddressed(cause: string): void {
    for (const transfer of this.open)
      if (transfer.manner !== "broadcast") this.listener.transfers.breakOff(transfer, "ended", cause);
  }

  dropAll(cause: string): void {
    this.listener.transfers.breakAll("ended", cause);
    this.expiry.cancel();
  }

  private invite(transfer: J1939Transfer): void {
    const { transfers } = this.listener;
    const first = transfer.firstMissing;
    const earlier = this.retries.get(transfer);
    const retries = earlier?.packet === first ? earlier.count + 1 : 0;
    if (retries > MOST_RETRIES) {
      this.answer(transfer, [CONTROL.abort, ABORT.retries]);
      return transfers.breakOff(transfer, "aborted", "one of its frames was missed again and again");
    }
    this.retries.set(transfer, { packet: first, count: retries });
    const count = Math.min(transfer.mostPerWindow, transfer.packets - first + 1);
    transfer.openWindow(first, count);
    transfers.waitUntil(transfer, this.link.clock.now() + TURN_MS);
    const isExtended = transfer.manner === "extended";
    this.answer(
      transfer,
      isExtended ? [CONTROL.etpCts, count, ...bytesOf(first, 3)] : [CONTROL.cts, count, first],
    );
  }

  private acknowledge(transfer: J1939Transfer): void {
    const { manner, size, packets } = transfer;
    const isExtended = manner === "extended";
    this.answer(
      transfer,
      isExtended ? [CONTROL.etpEnd, ...bytesOf(size, 4)] : [CONTROL.end, ...bytesOf(size, 2), packets],
    );
  }

  /** If it fails, both sides time out, and that is reported. */
  private answer({ address, manner }: J1939Transfer, head: number[]): void {
    const isOurs = (): boolean => address.destination === this.ownAddress();
    if (manner === "broadcast" || !isOurs()) return;
    const back = { ...address, source: address.destination, destination: address.source };
    this.link.send([controlFrame(back, manner === "extended", head)], () => undefined, isOurs);
  }
}
