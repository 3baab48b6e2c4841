import type { CanFrame } from "../../frame/frame";
import { GLOBAL_ADDRESS, j1939Address } from "../../signals/j1939";
import { type Observer, OpenTransfers } from "../parts/open-transfers";
import type { Origin, WholeMessage } from "../parts/transfer";
import { J1939Transfer, type Manner } from "./transfer";
import {
  abortText,
  carriedPgn,
  CONTROL,
  DATA_MS,
  ETP_CONTROL,
  ETP_DATA,
  MOST_PACKETS,
  packetsFor,
  TP_CONTROL,
  TP_DATA,
  TURN_MS,
} from "./transport";

const EXTENDED_KEY = 0x10000;
const MISSED = "one of its frames was missed, or is another message's";

function groupOf(id: number): number {
  return (id >> 8) & 0x3ff00;
}

export function isTransportFrame({ id, ext }: CanFrame): boolean {
  const group = groupOf(id);
  return ext && (group === TP_DATA || group === TP_CONTROL || group === ETP_DATA || group === ETP_CONTROL);
}

/** The key of the transfer that runs the other way. */
function reversed(key: number): number {
  return (key & EXTENDED_KEY) | ((key & 0xff) << 8) | ((key >> 8) & 0xff);
}

function originOf({ id }: CanFrame): Origin {
  return { id, ext: true };
}

/** Joins the frames of J1939's transport protocols: BAM, RTS/CTS and ETP. It never sends. */
export class J1939Listener {
  readonly transfers: OpenTransfers<J1939Transfer>;

  constructor(maxSize: number, observer: Observer<J1939Transfer>) {
    this.transfers = new OpenTransfers(maxSize, observer);
  }

  /** For a transport frame. It gives the message that the frame completes. */
  take(frame: CanFrame, now: number): WholeMessage | undefined {
    const group = groupOf(frame.id);
    // Data frames name no PGN, so the two addresses and the protocol are all that tells transfers apart.
    const key = (frame.id & 0xffff) | (group < TP_DATA ? EXTENDED_KEY : 0);
    if (group === TP_DATA || group === ETP_DATA) return this.takeData(key, frame, now);
    if (frame.data.length >= 8) this.takeControl(key, frame, now);
    else {
      this.transfers.interrupt(key);
      this.transfers.reject(key, originOf(frame), "its control frame is too short");
    }
    return undefined;
  }

  private takeData(key: number, frame: CanFrame, now: number): WholeMessage | undefined {
    const { transfers } = this;
    const transfer = transfers.all.get(key);
    if (!transfer) return transfers.stray(key, originOf(frame));
    const receivedBefore = transfer.received;
    if (transfer.offset === undefined || !transfer.add(transfer.offset + (frame.data[0] ?? 0), frame.data))
      return transfers.breakOff(transfer, "sequence", MISSED);
    // A packet that it has already gains no time, or repeats could keep it open for ever.
    if (transfer.received === receivedBefore) return undefined;
    const isBroadcast = transfer.manner === "broadcast";
    // Its receiver may yet ask for packets again.
    if (transfer.isWhole && !isBroadcast) transfers.overlookStrays(key);
    const isDataDue = isBroadcast || transfer.next <= transfer.windowEnd;
    return transfers.advance(transfer, frame, now + (isDataDue ? DATA_MS : TURN_MS));
  }

  private takeControl(key: number, frame: CanFrame, now: number): void {
    const { data } = frame;
    const [control, count = 0, next = 0] = data;
    if (control === CONTROL.abort) {
      for (const each of [key, reversed(key)]) this.abort(each, data);
    } else if (key & EXTENDED_KEY) {
      if (control === CONTROL.etpRts) this.begin(key, frame, "extended", now);
      else if (control === CONTROL.etpCts) this.clear(reversed(key), data, data.readUIntLE(2, 3), count, now);
      else if (control === CONTROL.etpOffset) this.move(key, data, now);
      else if (control === CONTROL.etpEnd) this.end(reversed(key));
    } else if (control === CONTROL.bam) this.begin(key, frame, "broadcast", now);
    else if (control === CONTROL.rts) this.begin(key, frame, "handshake", now);
    else if (control === CONTROL.cts) this.clear(reversed(key), data, next, count, now);
    else if (control === CONTROL.end) this.end(reversed(key));
  }

  private begin(key: number, frame: CanFrame, manner: Manner, now: number): void {
    const { data } = frame;
    const { transfers } = this;
    const address = { ...j1939Address(frame.id), pgn: carriedPgn(data) };
    const size = manner === "extended" ? data.readUInt32LE(1) : data.readUInt16LE(1);
    const mostPerWindow = (manner === "handshake" && data[4]) || MOST_PACKETS;
    const transfer = new J1939Transfer(key, address, size, manner, mostPerWindow);
    transfers.interrupt(key);
    if (size === 0 || (manner !== "extended" && data[3] !== packetsFor(size)))
      transfers.breakOff(transfer, "malformed", "its announced size and packets do not agree");
    else if (manner !== "broadcast" && address.destination === GLOBAL_ADDRESS)
      transfers.breakOff(transfer, "malformed", "it asks everyone for a handshake");
    else if (transfers.begin(transfer))
      transfers.advance(transfer, frame, now + (manner === "broadcast" ? DATA_MS : TURN_MS));
  }

  /** The open transfer that a control frame is about. One for another PGN shows that it has been replaced. */
  private continued(key: number, data: Buffer): J1939Transfer | undefined {
    const transfer = this.transfers.all.get(key);
    if (!transfer || transfer.address.pgn === carriedPgn(data)) return transfer;
    this.transfers.breakOff(transfer, "interrupted", "its sender began another one");
    return undefined;
  }

  private clear(key: number, data: Buffer, first: number, count: number, now: number): void {
    const transfer = this.continued(key, data);
    if (!transfer) return;
    if (count > 0 && first > 0) transfer.openWindow(first, count);
    if (transfer.isRiddled) this.transfers.breakOff(transfer, "sequence", MISSED);
    else this.transfers.waitUntil(transfer, now + TURN_MS);
  }

  private move(key: number, data: Buffer, now: number): void {
    const transfer = this.continued(key, data);
    if (!transfer) return;
    const isRepeat = transfer.offset !== undefined;
    transfer.offset = data.readUIntLE(2, 3);
    // A sender may send fewer packets than it was asked for.
    transfer.windowEnd = Math.min(transfer.offset + (data[1] ?? 0), transfer.packets);
    if (transfer.offset > transfer.highest) this.transfers.breakOff(transfer, "sequence", MISSED);
    else if (!isRepeat) this.transfers.waitUntil(transfer, now + DATA_MS);
  }

  private end(key: number): void {
    const transfer = this.transfers.all.get(key);
    if (transfer) this.transfers.breakOff(transfer, "sequence", MISSED);
  }

  private abort(key: number, data: Buffer): void {
    const transfer = this.transfers.all.get(key);
    if (transfer && transfer.manner !== "broadcast" && transfer.address.pgn === carriedPgn(data))
      this.transfers.breakOff(transfer, "aborted", `it was aborted (${abortText(data[1] ?? 0)})`);
  }
}
