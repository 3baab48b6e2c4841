import { CanError, show } from "../base/errors";
import { NULL_LENGTH, StreamFormat, type StreamOptions } from "./stream-options";

/** Writes what Qt's QDataStream reads. A value that does not fit its type is an error. */
export class DataStreamWriter {
  private readonly parts: Buffer[] = [];
  private readonly format: StreamFormat;

  constructor(options: StreamOptions = {}) {
    this.format = new StreamFormat(options);
  }

  toBuffer(): Buffer {
    return Buffer.concat(this.parts);
  }

  writeRaw(bytes: Uint8Array): this {
    this.parts.push(Buffer.from(bytes));
    return this;
  }

  private number(bigEndian: Buffer): this {
    return this.writeRaw(this.format.isLittle ? bigEndian.reverse() : bigEndian);
  }

  private integer(value: number | bigint, bits: number, signed: boolean): this {
    const whole = typeof value === "bigint" || Number.isSafeInteger(value) ? BigInt(value) : undefined;
    if (
      whole === undefined ||
      whole !== (signed ? BigInt.asIntN(bits, whole) : BigInt.asUintN(bits, whole))
    ) {
      throw new CanError(
        "CAN_VALUE_TOO_LARGE",
        `${show(value)} is no ${signed ? "signed" : "unsigned"} integer of ${bits} bits`,
      );
    }
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64BE(BigInt.asUintN(64, whole));
    if (bits === 64 && this.format.splitsInt64)
      return this.number(bytes.subarray(0, 4)).number(bytes.subarray(4));
    return this.number(bytes.subarray(8 - bits / 8));
  }

  writeBool(value: boolean): this {
    return this.writeUint8(value ? 1 : 0);
  }

  writeInt8(value: number): this {
    return this.integer(value, 8, true);
  }

  writeUint8(value: number): this {
    return this.integer(value, 8, false);
  }

  writeInt16(value: number): this {
    return this.integer(value, 16, true);
  }

  writeUint16(value: number): this {
    return this.integer(value, 16, false);
  }

  writeInt32(value: number): this {
    return this.integer(value, 32, true);
  }

  writeUint32(value: number): this {
    return this.integer(value, 32, false);
  }

  writeInt64(value: bigint | number): this {
    return this.integer(value, 64, true);
  }

  writeUint64(value: bigint | number): this {
    return this.integer(value, 64, false);
  }

  writeFloat(value: number): this {
    return this.floating(Math.fround(value), "float");
  }

  writeDouble(value: number): this {
    return this.floating(value, "double");
  }

  private floating(value: number, type: "float" | "double"): this {
    const bytes = Buffer.alloc(this.format.sizeOf(type));
    if (bytes.length === 8) bytes.writeDoubleBE(value);
    else bytes.writeFloatBE(value);
    return this.number(bytes);
  }

  /** A QByteArray, and also what Qt's `writeBytes` writes. Before version 6, null is written as empty. */
  writeByteArray(bytes: Uint8Array | null): this {
    if (bytes === null) return this.writeUint32(this.format.version >= 6 ? NULL_LENGTH : 0);
    return this.writeUint32(bytes.length).writeRaw(bytes);
  }

  /** A `char*`, as UTF-8. */
  writeCString(text: string | null): this {
    return this.writeByteArray(Buffer.from(text === null ? "" : `${text}\0`));
  }

  /** Before version 3, null is written as empty. Version 1 is Latin-1. */
  writeString(text: string | null): this {
    if (text === null) return this.writeUint32(this.format.version >= 3 ? NULL_LENGTH : 0);
    const bytes = Buffer.from(text, this.format.version === 1 ? "latin1" : "utf16le");
    if (this.format.version > 1) return this.writeByteArray(this.format.isLittle ? bytes : bytes.swap16());
    if (bytes.toString("latin1") !== text)
      throw new CanError("CAN_INVALID_VALUE", `Stream version 1 holds only Latin-1, not ${show(text)}`);
    return this.writeByteArray(bytes);
  }

  writeChar(character: string): this {
    if (character.length !== 1)
      throw new CanError("CAN_INVALID_VALUE", `${show(character)} is not one UTF-16 unit`);
    return this.writeUint16(character.charCodeAt(0));
  }

  writeList<Item>(items: readonly Item[], writeItem: (writer: this, item: Item) => unknown): this {
    this.writeUint32(items.length);
    for (const item of items) writeItem(this, item);
    return this;
  }
}
