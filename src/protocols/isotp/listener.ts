import { type CanFrame, copyBytes, MAX_CLASSIC_LENGTH } from "../../frame/frame";
import { type Observer, OpenTransfers } from "../parts/open-transfers";
import { type Origin, Transfer, type WholeMessage, wholeMessage } from "../parts/transfer";
import { CONSECUTIVE, CONTINUE, FIRST, OVERFLOW, TIMEOUT_MS, SINGLE, typeOf } from "./frames";
import { keyOfId } from "./ids";

export class IsoTpTransfer extends Transfer {
  /** Of consecutive frames. */
  count = 0;
  /** Its receiver has let it run to the end without further flow control. */
  runsFree = false;

  /** The first frame sets the size and kind of the others. */
  constructor(
    key: number,
    origin: Origin,
    size: number,
    readonly frameSize: number,
    readonly fd: boolean,
  ) {
    super(key, origin, size);
  }
}

/** Joins the frames of ISO-TP messages. It never sends. */
export class IsoTpListener {
  readonly transfers: OpenTransfers<IsoTpTransfer>;
  /** Where the header is. */
  private readonly at: number;

  constructor(hasAddressByte: boolean, maxSize: number, observer: Observer<IsoTpTransfer>) {
    this.at = hasAddressByte ? 1 : 0;
    this.transfers = new OpenTransfers(maxSize, observer);
  }

  typeOf({ data }: CanFrame): number {
    return typeOf(data, this.at);
  }

  /** It gives the message that the frame completes. */
  take(frame: CanFrame, now: number): WholeMessage | undefined {
    const type = this.typeOf(frame);
    const key = this.at === 0 ? keyOfId(frame) : keyOfId(frame) * 256 + (frame.data[0] ?? 0);
    if (type === CONSECUTIVE) return this.takeConsecutive(key, frame, now);
    if (type !== SINGLE && type !== FIRST) return undefined;
    this.transfers.interrupt(key);
    return type === SINGLE ? this.takeSingle(key, frame) : this.takeFirst(key, frame, now);
  }

  /** For someone else's flow control. `senderKey` is that of the id which it answers, if that is known. */
  observe({ data }: CanFrame, senderKey: number | undefined, now: number): void {
    const status = (data[this.at] ?? 0) & 0xf;
    const blockSize = data[this.at + 1];
    // With address bytes, one id can serve many ECUs.
    const known = senderKey === undefined || this.at > 0 ? undefined : this.transfers.all.get(senderKey);
    if (known) return this.obey(known, status, blockSize, now);
    if (senderKey !== undefined && this.at === 0) return;
    for (const transfer of this.transfers.all.values())
      if (transfer.count === 0)
        this.transfers.waitUntil(transfer, Math.max(transfer.deadline, now + TIMEOUT_MS));
  }

  private obey(transfer: IsoTpTransfer, status: number, blockSize: number | undefined, now: number): void {
    if (status === OVERFLOW)
      return this.transfers.breakOff(transfer, "aborted", "its receiver has no room for it");
    // It answers a first frame that was missed, so the frames that follow are another message's.
    if (transfer.runsFree && transfer.count > 0)
      return this.transfers.breakOff(transfer, "interrupted", "its sender began another one");
    transfer.runsFree = status === CONTINUE && blockSize === 0 && transfer.count === 0;
    this.transfers.waitUntil(transfer, now + TIMEOUT_MS);
  }

  private originOf({ id, ext, data }: CanFrame): Origin {
    return this.at === 0 ? { id, ext } : { id, ext, address: data[0] };
  }

  private takeSingle(key: number, frame: CanFrame): WholeMessage | undefined {
    const { data } = frame;
    const { at } = this;
    const isLong = data.length > MAX_CLASSIC_LENGTH;
    const size = (isLong ? data[at] === 0 && data[at + 1] : data[at]) || 0;
    const from = at + (isLong ? 2 : 1);
    if (size > 0 && from + size <= data.length)
      return wholeMessage(this.originOf(frame), copyBytes(data, from, size), frame);
    this.transfers.reject(key, this.originOf(frame), "its length does not fit its single frame");
    return undefined;
  }

  private takeFirst(key: number, frame: CanFrame, now: number): undefined {
    const { data } = frame;
    const { at, transfers } = this;
    const origin = this.originOf(frame);
    if (data.length < MAX_CLASSIC_LENGTH)
      return transfers.reject(key, origin, "its first frame is too short");
    const plainSize = data.readUInt16BE(at) & 0xfff;
    const [size, from] = plainSize > 0 ? [plainSize, at + 2] : [data.readUInt32BE(at + 2), at + 6];
    if (size <= data.length - from)
      return transfers.reject(key, origin, "its first frame announces too few bytes");
    const transfer = new IsoTpTransfer(key, origin, size, data.length, frame.fd);
    if (!transfers.begin(transfer)) return undefined;
    transfer.put(0, data, from, data.length - from);
    // Flow control comes in between, and may not be among the frames that are heard.
    transfers.advance(transfer, frame, now + 2 * TIMEOUT_MS);
    return undefined;
  }

  private takeConsecutive(key: number, frame: CanFrame, now: number): WholeMessage | undefined {
    const { data } = frame;
    const { at, transfers } = this;
    const transfer = transfers.all.get(key);
    if (!transfer) return transfers.stray(key, this.originOf(frame));
    const room = transfer.frameSize - at - 1;
    const isShort = data.length - at - 1 < Math.min(room, transfer.size - transfer.received);
    if (isShort || data.length > transfer.frameSize || frame.fd !== transfer.fd) return undefined;
    if (((data[at] ?? 0) & 0xf) !== ((transfer.count + 1) & 0xf))
      return transfers.breakOff(transfer, "sequence", "one of its frames was missed or came twice");
    transfer.put(transfer.received, data, at + 1, room);
    transfer.count++;
    return transfers.advance(transfer, frame, now + TIMEOUT_MS);
  }
}
