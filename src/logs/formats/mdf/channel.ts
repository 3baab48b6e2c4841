import { type Block, type BlockFile } from "./block-file";

/** A channel is one field of a group's records. */

const VARIABLE_LENGTH = 1;
const TIME = 2;
const VIRTUAL_TIME = 3;
const VIRTUAL = 6;
const LINEAR = 1;
const RATIONAL = 2;
const INTERPOLATED_TABLE = 4;
const TABLE = 5;
const SIGNED = 2;
const FLOAT = 4;
const FIRST_TEXT = 6;

/** Reads a field of the record that begins at `at`. `index` counts the group's records. */
export type NumberReader = (bytes: Buffer, at: number, index: number) => number;

export class Channel {
  readonly byteOffset: number;
  readonly bitCount: number;
  private readonly kind: number;

  constructor(
    readonly name: string,
    private readonly block: Block,
  ) {
    this.kind = block.data.readUInt8(0);
    this.byteOffset = block.data.readUInt32LE(4);
    this.bitCount = block.data.readUInt32LE(8);
  }

  get isTime(): boolean {
    return this.kind === TIME || this.kind === VIRTUAL_TIME;
  }

  /** For a field of variable length, which holds only an offset: the link to where its values are. */
  get valuesLink(): number | undefined {
    return this.kind === VARIABLE_LENGTH ? (this.block.links[5] ?? 0) : undefined;
  }

  /** The values as they are stored. Undefined if the field is no number, or lies outside the record. */
  rawReader(recordSize: number): NumberReader | undefined {
    const { kind, byteOffset, bitCount } = this;
    if (kind === VIRTUAL || kind === VIRTUAL_TIME) return (_bytes, _at, index) => index;
    const type = kind === VARIABLE_LENGTH ? 0 : this.block.data.readUInt8(2);
    const shift = this.block.data.readUInt8(3);
    const size = Math.ceil((shift + bitCount) / 8);
    const isBig = type % 2 === 1;
    if (type >= FIRST_TEXT || bitCount === 0 || bitCount > 64 || byteOffset + size > recordSize)
      return undefined;
    if (type >= FLOAT) {
      const read = ({ 32: "readFloat", 64: "readDouble" } as const)[bitCount as 32] as
        "readFloat" | undefined;
      const method = read && (`${read}${isBig ? "BE" : "LE"}` as const);
      return method && ((bytes, at): number => bytes[method](at + byteOffset));
    }
    const isSigned = type >= SIGNED;
    const divisor = 2 ** shift;
    const span = 2 ** bitCount;
    if (size <= 6) {
      return (bytes, at) => {
        const word = isBig
          ? bytes.readUIntBE(at + byteOffset, size)
          : bytes.readUIntLE(at + byteOffset, size);
        const value = Math.floor(word / divisor) % span;
        return isSigned && value >= span / 2 ? value - span : value;
      };
    }
    if (shift === 0 && bitCount === 64 && !isBig)
      return (bytes, at) =>
        bytes.readUInt32LE(at + byteOffset) +
        (isSigned ? bytes.readInt32LE(at + byteOffset + 4) : bytes.readUInt32LE(at + byteOffset + 4)) *
          2 ** 32;
    return (bytes, at) => {
      const own = Buffer.from(bytes.subarray(at + byteOffset, at + byteOffset + size));
      const word = BigInt(`0x${(isBig ? own : own.reverse()).toString("hex")}`) >> BigInt(shift);
      return Number(isSigned ? BigInt.asIntN(bitCount, word) : BigInt.asUintN(bitCount, word));
    };
  }

  /** With the channel's conversion applied. */
  async reader(file: BlockFile, recordSize: number): Promise<NumberReader | undefined> {
    const read = this.rawReader(recordSize);
    const convert = conversionOf(await file.block(this.block.links[4]));
    return read && convert ? (bytes, at, index): number => convert(read(bytes, at, index)) : read;
  }
}

/** Those that give a text, such as "Rx" for 0, leave the number as it is. */
function conversionOf(block: Block | undefined): ((raw: number) => number) | undefined {
  if (block?.kind !== "CC") return undefined;
  const { data } = block;
  const count = Math.min(data.readUInt16LE(6), (data.length - 24) >> 3);
  const values = Array.from({ length: count }, (_, index) => data.readDoubleLE(24 + index * 8));
  const [a = 0, b = 1, c = 0, d = 0, e = 0, f = 1] = values;
  const type = data.readUInt8(0);
  if (type === LINEAR) return (raw) => a + b * raw;
  if (type === RATIONAL) return (raw) => (a * raw * raw + b * raw + c) / (d * raw * raw + e * raw + f);
  if (type !== TABLE && type !== INTERPOLATED_TABLE) return undefined;
  const table = new Map(values.flatMap((key, index) => (index % 2 === 0 ? [[key, values[index + 1]]] : [])));
  return (raw) => table.get(raw) ?? raw;
}

const MOST_NESTING = 4;

/** A group's channels with their children, whose names are completed by those of their parents. */
export async function channelsOf(
  file: BlockFile,
  first: number | undefined,
  parent = "",
  depth = 0,
): Promise<Channel[]> {
  const channels: Channel[] = [];
  for await (const block of file.list(first, "CN")) {
    const own = await file.text(block.links[2]);
    const name = parent === "" || own.includes(".") ? own : `${parent}.${own}`;
    const channel = new Channel(name, block);
    const isOfCan = name.includes("CAN_");
    // A measurement can have a hundred thousand others.
    if (isOfCan || channel.isTime) channels.push(channel);
    if (isOfCan && depth < MOST_NESTING && (await file.block(block.links[1]))?.kind === "CN")
      for (const child of await channelsOf(file, block.links[1], name, depth + 1)) channels.push(child);
  }
  return channels;
}
