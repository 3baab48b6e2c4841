import { type CanFrame, copyBytes, dataFrame, MAX_EXTENDED_ID, MAX_STANDARD_ID } from "../../../frame/frame";
import { writeNative } from "../../koffi";

export const PROTOCOL_CAN = 5;
export const CAN_29BIT_ID = 0x100;

const FIELDS = ["protocol", "rxStatus", "txFlags", "timestamp", "dataSize", "extraDataIndex"] as const;
const DATA_SIZE = 4128;
const ID_SIZE = 4;

/** An array of PASSTHRU_MSG: six `unsigned long`, then the id (big endian) and the data. */
export class MessageArray {
  readonly bytes: Buffer;
  private readonly stride: number;

  constructor(
    private readonly longSize: number,
    readonly capacity: number,
  ) {
    this.stride = FIELDS.length * longSize + DATA_SIZE;
    // Room for the wider layout, so that a wrong width setting cannot overrun it.
    this.bytes = Buffer.alloc((FIELDS.length * 8 + DATA_SIZE) * capacity);
  }

  field(index: number, name: (typeof FIELDS)[number]): number {
    return this.bytes.readUInt32LE(index * this.stride + FIELDS.indexOf(name) * this.longSize);
  }

  /** Undefined unless it is a classic CAN frame. */
  frame(index: number): CanFrame | undefined {
    const size = this.field(index, "dataSize");
    const start = index * this.stride + FIELDS.length * this.longSize;
    if (this.field(index, "protocol") !== PROTOCOL_CAN || size < ID_SIZE || size > ID_SIZE + 8)
      return undefined;
    const id = this.bytes.readUInt32BE(start);
    // The OpenPort's open library never sets the flag.
    const ext = (this.field(index, "rxStatus") & CAN_29BIT_ID) !== 0 || id > MAX_STANDARD_ID;
    return id <= MAX_EXTENDED_ID
      ? dataFrame(id, ext, copyBytes(this.bytes, start + ID_SIZE, size - ID_SIZE))
      : undefined;
  }

  /** Makes the frame the first message. */
  set({ id, ext, data }: Pick<CanFrame, "id" | "ext" | "data">): Buffer {
    const size = ID_SIZE + data.length;
    [PROTOCOL_CAN, 0, ext ? CAN_29BIT_ID : 0, 0, size, size].forEach((value, field) => {
      writeNative(this.bytes, field * this.longSize, this.longSize, value);
    });
    this.bytes.set(data, this.bytes.writeUInt32BE(id, FIELDS.length * this.longSize));
    return this.bytes;
  }
}
