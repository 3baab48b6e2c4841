import { EXTENDED_LENGTH, NULL_LENGTH, StreamFormat, type StreamOptions } from "./stream-options";

export type StreamStatus = "ok" | "read-past-end" | "corrupt-data";

/**
 * Reads what Qt's QDataStream writes. As in Qt, a read that fails gives zero or null and sets `status`,
 * which then stays. A length is checked against the input before anything is allocated.
 */
export class DataStreamReader {
  status: StreamStatus = "ok";
  position = 0;
  private readonly bytes: Buffer;
  private readonly format: StreamFormat;

  constructor(input: Uint8Array, options: StreamOptions = {}) {
    this.bytes = Buffer.from(input.buffer, input.byteOffset, input.length);
    this.format = new StreamFormat(options);
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  get atEnd(): boolean {
    return this.remaining === 0;
  }

  /** Only the first failure counts. */
  fail(status: StreamStatus): null {
    if (this.status === "ok") this.status = status;
    return null;
  }

  /** A view of what is ahead, without reading it. */
  peek(): Buffer {
    return this.bytes.subarray(this.position);
  }

  /** Returns how many bytes there were to skip. */
  skip(length: number): number {
    const skipped = Math.min(Math.max(0, Math.floor(length) || 0), this.remaining);
    this.position += skipped;
    if (skipped !== length) this.fail("read-past-end");
    return skipped;
  }

  readRaw(length: number): Buffer | null {
    const start = this.position;
    return this.status === "ok" && this.skip(length) === length
      ? Buffer.from(this.bytes.subarray(start, this.position))
      : null;
  }

  /** In big-endian order; zeros after a failure. */
  private number(size: number): Buffer {
    const bytes = this.readRaw(size) ?? Buffer.alloc(size);
    return this.format.isLittle ? bytes.reverse() : bytes;
  }

  readBool(): boolean {
    return this.readUint8() !== 0;
  }

  readInt8(): number {
    return this.number(1).readInt8();
  }

  readUint8(): number {
    return this.number(1).readUInt8();
  }

  readInt16(): number {
    return this.number(2).readInt16BE();
  }

  readUint16(): number {
    return this.number(2).readUInt16BE();
  }

  readInt32(): number {
    return this.number(4).readInt32BE();
  }

  readUint32(): number {
    return this.number(4).readUInt32BE();
  }

  readInt64(): bigint {
    return BigInt.asIntN(64, this.readUint64());
  }

  readUint64(): bigint {
    const bytes = this.format.splitsInt64 ? Buffer.concat([this.number(4), this.number(4)]) : this.number(8);
    return this.status === "ok" ? bytes.readBigUInt64BE() : 0n;
  }

  readFloat(): number {
    return Math.fround(this.floating("float"));
  }

  readDouble(): number {
    return this.floating("double");
  }

  private floating(type: "float" | "double"): number {
    return this.format.sizeOf(type) === 8 ? this.number(8).readDoubleBE() : this.number(4).readFloatBE();
  }

  /** Null for the null mark, and after a failure. */
  private length(): number | null {
    const length = this.readUint32();
    const size = length === EXTENDED_LENGTH && this.format.version >= 22 ? Number(this.readInt64()) : length;
    if (size < 0) this.fail("corrupt-data");
    return this.status === "ok" && length !== NULL_LENGTH ? size : null;
  }

  /** A QByteArray, or what `writeBytes` wrote. */
  readByteArray(): Buffer | null {
    const length = this.length();
    return length === null ? null : this.readRaw(length);
  }

  /** A `char*`, as UTF-8. */
  readCString(): string | null {
    const bytes = this.readByteArray();
    return bytes?.length ? bytes.toString("utf8", 0, bytes.length - (bytes.at(-1) === 0 ? 1 : 0)) : null;
  }

  readString(): string | null {
    if (this.format.version === 1) return this.readByteArray()?.toString("latin1") ?? null;
    const length = this.length();
    if (length === null) return null;
    const bytes = length % 2 === 0 ? this.readRaw(length) : this.fail("corrupt-data");
    return bytes && (this.format.isLittle ? bytes : bytes.swap16()).toString("utf16le");
  }

  readChar(): string {
    return String.fromCharCode(this.readUint16());
  }

  /** A QList. Empty after a failure. */
  readList<Item>(readItem: (reader: this) => Item): Item[] {
    const count = this.length() ?? this.fail("corrupt-data") ?? 0;
    if (count > this.remaining) this.fail("read-past-end");
    const items: Item[] = [];
    while (this.status === "ok" && items.length < count) items.push(readItem(this));
    return this.status === "ok" ? items : [];
  }
}
