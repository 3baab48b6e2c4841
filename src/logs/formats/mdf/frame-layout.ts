import {
  copyBytes,
  dataFrame,
  FD_LENGTHS,
  MAX_CLASSIC_LENGTH,
  MAX_EXTENDED_ID,
  MAX_STANDARD_ID,
  remoteFrame,
} from "../../../frame/frame";
import { busErrorFrame, isValid, type LogFrame, onChannel } from "../../log-format";
import type { BlockFile } from "./block-file";
import type { Channel, NumberReader } from "./channel";

const FIELD_NAME = /(?:^|\.)CAN_(Data|Remote|Error)Frame(?:\.(\w+))?$/;
const NUMBERS = ["ID", "IDE", "DLC", "DataLength", "BusChannel", "Dir", "EDL", "FDF", "BRS", "ESI"] as const;
type Readers = Partial<Record<(typeof NUMBERS)[number] | "time" | "offset", NumberReader>>;

/** Where the parts of a frame lie in the records of one channel group. */
export class FrameLayout {
  private constructor(
    private readonly kind: string,
    private readonly fields: Readers,
    private readonly dataBytes: Channel | undefined,
    private readonly recordSize: number,
    private readonly startTime: number,
  ) {}

  /** Undefined for a group of something else. */
  static async of(
    file: BlockFile,
    channels: readonly Channel[],
    recordSize: number,
    startTime: number,
  ): Promise<FrameLayout | undefined> {
    const kind = channels.map(({ name }) => FIELD_NAME.exec(name)?.[1]).find(Boolean);
    if (kind === undefined) return undefined;
    const named = (field: string): Channel | undefined =>
      channels.find(({ name }) => FIELD_NAME.exec(name)?.[2] === field);
    const dataBytes = kind === "Data" ? named("DataBytes") : undefined;
    const fields: Readers = {
      time: await channels.find(({ isTime }) => isTime)?.reader(file, recordSize),
      offset: dataBytes?.valuesLink === undefined ? undefined : dataBytes.rawReader(recordSize),
    };
    for (const field of NUMBERS) fields[field] = await named(field)?.reader(file, recordSize);
    return new FrameLayout(kind, fields, dataBytes, recordSize, startTime);
  }

  /** The link to the frames' data, if that is not in the records. */
  get valuesLink(): number | undefined {
    return this.dataBytes?.valuesLink;
  }

  /** Where a record's data is among the values that `valuesLink` leads to. */
  offsetIn(bytes: Buffer, at: number): number {
    return this.fields.offset?.(bytes, at, 0) ?? NaN;
  }

  /** Undefined if the record is no valid frame. `value` is its data, if that is not in the record. */
  read(bytes: Buffer, at: number, index: number, value: Buffer | undefined): LogFrame | undefined {
    const { time, ID, IDE, DLC, DataLength, BusChannel, Dir, EDL, FDF, BRS, ESI } = this.fields;
    const timestamp = time && this.startTime + Math.round(time(bytes, at, index) * 1e6) / 1000;
    if (timestamp !== undefined && !Number.isFinite(timestamp)) return undefined;
    const channel = String(BusChannel?.(bytes, at, index) ?? 1);
    if (this.kind === "Error") return onChannel(busErrorFrame(), channel, timestamp);
    if (!ID) return undefined;

    const isSet = (flag: NumberReader | undefined): boolean =>
      flag !== undefined && flag(bytes, at, index) !== 0;
    const word = ID(bytes, at, index);
    const id = word & MAX_EXTENDED_ID;
    // Some writers mark an extended id in its top bit.
    const ext = isSet(IDE) || word >>> 31 === 1 || id > MAX_STANDARD_ID;
    const code = DLC?.(bytes, at, index);
    const stated = DataLength?.(bytes, at, index);
    let frame;
    if (this.kind === "Remote") {
      frame = remoteFrame(id, ext, Math.max(0, Math.min(code ?? stated ?? 0, MAX_CLASSIC_LENGTH)) | 0);
    } else {
      const stored = value ?? this.storedIn(bytes, at);
      const isMarkedFd = isSet(EDL ?? FDF);
      const isClassic = !isMarkedFd && ((EDL ?? FDF) !== undefined || stored.length <= MAX_CLASSIC_LENGTH);
      let length = stated ?? (code === undefined ? stored.length : (FD_LENGTHS[code] ?? code));
      // A classic length code of 9 to 15 means 8 bytes, whatever table the writer has put it through.
      if (isClassic && (stated === undefined || length > stored.length))
        length = Math.min(length, MAX_CLASSIC_LENGTH);
      if (!Number.isInteger(length) || length < 0 || length > stored.length) return undefined;
      const fd = isMarkedFd || length > MAX_CLASSIC_LENGTH;
      frame = dataFrame(id, ext, copyBytes(stored, 0, length), fd, fd && isSet(BRS), fd && isSet(ESI));
    }
    frame.echo = isSet(Dir);
    return isValid(frame) ? onChannel(frame, channel, timestamp) : undefined;
  }

  private storedIn(bytes: Buffer, at: number): Buffer {
    const { byteOffset = 0, bitCount = 0 } = this.dataBytes ?? {};
    return bytes.subarray(at + byteOffset, at + Math.min(byteOffset + (bitCount >>> 3), this.recordSize));
  }
}
