import { CanError, show } from "../../base/errors";
import { type CanFrame, dataFrame, hex, MAX_STANDARD_ID } from "../../frame/frame";
import { type Field, maskOf, piecesOf, readBytes, wordBytes, writeBytes } from "../plan/field";
import type { MessagePlan } from "../plan/message-plan";
import { rawBytes, readRaw } from "../plan/raw";
import type { Raw, SignalPlan } from "../plan/signal-plan";
import { signalError } from "../plan/to-raw";

export function finishFrame({ description, fd }: MessagePlan, id: number, data: Buffer): CanFrame {
  const { ext = id > MAX_STANDARD_ID, brs = false } = description;
  if (!ext && id > MAX_STANDARD_ID) {
    throw new CanError("CAN_VALUE_TOO_LARGE", `id 0x${hex(id)} does not fit a standard frame`);
  }
  return dataFrame(id, ext, data, fd, brs);
}

function overlap(a: Field, b: Field): boolean {
  const masks = new Map(piecesOf(a).map((piece) => [piece.byte, maskOf(piece)]));
  return a.inId === b.inId && piecesOf(b).some((piece) => maskOf(piece) & (masks.get(piece.byte) ?? 0));
}

/** A frame being encoded. Signals may share bits, so it checks at the end that none was overwritten. */
export class FrameDraft {
  private readonly id: Buffer;
  private readonly data: Buffer;
  private readonly required: { signal: SignalPlan; bits: Buffer }[] = [];

  constructor(
    private readonly plan: MessagePlan,
    private readonly frameId: number,
    fill: number,
  ) {
    this.id = wordBytes(frameId);
    this.data = Buffer.alloc(plan.length, fill);
  }

  private sourceOf({ inId }: Field): Buffer {
    return inId ? this.id : this.data;
  }

  read(signal: SignalPlan): Raw {
    return readRaw(signal, this.sourceOf(signal.field));
  }

  /** Writes a value that later ones may overwrite. */
  suggest(signal: SignalPlan, raw: Raw): void {
    writeBytes(signal.field, rawBytes(signal, raw), this.sourceOf(signal.field));
  }

  /** Writes a value that the finished frame must hold. */
  require(signal: SignalPlan, raw: Raw): void {
    this.suggest(signal, raw);
    this.required.push({ signal, bits: readBytes(signal.field, this.sourceOf(signal.field)) });
  }

  finish(): CanFrame {
    const { description, fixedIdBits, payloadId } = this.plan;
    const id = (this.id.readUInt32LE() & ~fixedIdBits) | (this.frameId & fixedIdBits);
    this.id.writeUInt32LE(id);
    if (payloadId) writeBytes(payloadId, wordBytes(description.id), this.data);
    for (const { signal, bits } of this.required) {
      if (!bits.equals(readBytes(signal.field, this.sourceOf(signal.field)))) throw this.conflict(signal);
    }
    return finishFrame(this.plan, id, this.data);
  }

  private conflict(signal: SignalPlan): CanError {
    const other = this.required.findLast(
      (each) => each.signal !== signal && overlap(each.signal.field, signal.field),
    );
    const rival = other ? `signal ${show(other.signal.name)}` : "the message's id";
    return signalError(
      "CAN_SIGNAL_CONFLICT",
      signal,
      `it shares bits with ${rival}, and their values disagree`,
    );
  }
}
