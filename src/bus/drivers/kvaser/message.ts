import { describedErrorFrame } from "../../../frame/error-frame";
import {
  type CanFrame,
  copyBytes,
  dataFrame,
  FD_LENGTHS,
  markRemote,
  MAX_CLASSIC_LENGTH,
  MAX_EXTENDED_ID,
  MAX_STANDARD_ID,
} from "../../../frame/frame";
import { arrived } from "../../device";

const FLAG = {
  remote: 1,
  standard: 2,
  extended: 4,
  error: 0x20,
  own: 0x40,
  overrun: 0x600,
  fd: 0x10000,
  brs: 0x20000,
  esi: 0x40000,
};
const ERROR_TYPES: [flag: number, type: string][] = [
  [0x0800, "stuff"],
  [0x1000, "form"],
  [0x2000, "crc"],
  [0x4000, "bit0"],
  [0x8000, "bit1"],
];

export function flagsOf({ ext, rtr, fd, brs }: CanFrame): number {
  const width = ext ? FLAG.extended : FLAG.standard;
  return width | (rtr ? FLAG.remote : 0) | (fd ? FLAG.fd : 0) | (brs ? FLAG.brs : 0);
}

/** What `canReadWait` fills in. A `long` has 4 or 8 bytes, of which the first four suffice. */
export class ReadBuffers {
  private readonly id = Buffer.alloc(8);
  private readonly data = Buffer.alloc(64);
  private readonly length = Buffer.alloc(4);
  private readonly flags = Buffer.alloc(4);
  private readonly time = Buffer.alloc(8);
  readonly all = [this.id, this.data, this.length, this.flags, this.time];

  /** Frames were lost before this one. */
  get isOverrun(): boolean {
    return (this.flags.readUInt32LE() & FLAG.overrun) !== 0;
  }

  /** Undefined if it is no valid frame. */
  frame(tickMs: number): CanFrame | undefined {
    const id = this.id.readUInt32LE();
    const length = this.length.readUInt32LE();
    const flags = this.flags.readUInt32LE();
    const has = (flag: number): boolean => (flags & flag) !== 0;
    const ext = has(FLAG.extended);
    const fd = has(FLAG.fd);
    const timestamp = this.time.readUInt32LE() * tickMs;
    if (has(FLAG.error))
      return arrived(describedErrorFrame({ type: ERROR_TYPES.find(([flag]) => has(flag))?.[1] }), timestamp);
    if (id > (ext ? MAX_EXTENDED_ID : MAX_STANDARD_ID) || (fd && !FD_LENGTHS.includes(length)))
      return undefined;
    const data = copyBytes(this.data, 0, fd ? length : Math.min(length, MAX_CLASSIC_LENGTH));
    const frame = dataFrame(id, ext, data, fd, fd && has(FLAG.brs), fd && has(FLAG.esi));
    return arrived(markRemote(frame, !fd && has(FLAG.remote)), timestamp, has(FLAG.own));
  }
}
