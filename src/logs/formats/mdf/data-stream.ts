import { constants, inflateSync } from "node:zlib";
import { CanError } from "../../../base/errors";
import { invalidLog } from "../../log-format";
import { type Block, type BlockFile, u64 } from "./block-file";

const MEGABYTE = 1024 * 1024;
const MOST_UNPACKED = 32 * MEGABYTE;
const MOST_CACHED = 64 * MEGABYTE;
const MOST_PIECES = 500_000;
const PACKED_HEADER = 24;
const PLAIN = 0;
const TRANSPOSED = 1;
const WINDOW = 32 * 1024;

/** One block's share of a stream. */
interface Piece {
  start: number;
  size: number;
  at: number;
  packed?: { size: number; columns: number | undefined };
}

function untransposed(bytes: Buffer, columns: number): Buffer {
  const result = Buffer.from(bytes);
  const rows = Math.floor(bytes.length / columns);
  for (let column = 0, from = 0; column < columns && rows > 0; column++)
    for (let to = column; to < rows * columns; to += columns) result[to] = bytes[from++] ?? 0;
  return result;
}

/** The unpacked blocks that were last used. All streams of a file share it, which bounds their memory. */
export class Unpacker {
  private readonly cache = new Map<Piece, Buffer>();
  private cached = 0;

  constructor(private readonly file: BlockFile) {}

  async contentOf(piece: Piece): Promise<Buffer> {
    const content = this.cache.get(piece) ?? (await this.unpack(piece));
    if (!this.cache.delete(piece)) this.cached += content.length;
    this.cache.set(piece, content);
    for (const [oldest, { length }] of this.cache) {
      if (this.cached <= MOST_CACHED && this.cache.size <= 4096) break;
      this.cache.delete(oldest);
      this.cached -= length;
    }
    return content;
  }

  private async unpack({
    at,
    size,
    packed: { size: packedSize, columns } = { size, columns: undefined },
  }: Piece): Promise<Buffer> {
    if (Math.max(size, packedSize) > MOST_UNPACKED)
      throw new CanError("CAN_LIMIT_EXCEEDED", "it has a packed block past the limit of 32 MB");
    const packed = await this.file.read(at, packedSize);
    const isWhole = packed.length === packedSize;
    if (!isWhole) this.file.truncated();
    // Part of a transposed block holds no whole record.
    if (!isWhole && columns) return Buffer.alloc(0);
    let content: Buffer | undefined;
    try {
      content = inflateSync(packed, {
        maxOutputLength: Math.max(1, size),
        finishFlush: constants.Z_SYNC_FLUSH,
      });
    } catch {
      // Told below.
    }
    if (!content || (isWhole && content.length !== size))
      throw invalidLog("it is corrupt: a block cannot be unpacked");
    return columns ? untransposed(content, columns) : content;
  }
}

/** The bytes of one block of data, or of a list of them, packed or not. */
export class DataStream {
  size = 0;
  private readonly pieces: Piece[] = [];

  constructor(
    private readonly file: BlockFile,
    private readonly unpacker: Unpacker,
  ) {}

  async addFrom(link: number | undefined): Promise<this> {
    const first = await this.file.block(link);
    if (first?.kind !== "HL" && first?.kind !== "DL") {
      this.add(first && (await this.file.blockOnce(link)));
      return this;
    }
    for await (const { links } of this.file.list(first.kind === "HL" ? first.links[0] : link, "DL")) {
      // What follows a missing block would be read from the middle of a record.
      for (const each of links.slice(1).filter(Boolean))
        if (!this.add(await this.file.blockOnce(each))) return this;
    }
    return this;
  }

  private add(block: Block | undefined): boolean {
    if (!block) return false;
    const { kind, data, dataAt, dataSize } = block;
    if (kind === "LD" || kind === "DV")
      throw invalidLog("it is MDF 4.2 that is stored by columns, which cannot be read");
    if (this.pieces.length >= MOST_PIECES)
      throw new CanError("CAN_LIMIT_EXCEEDED", `it has more than ${MOST_PIECES} blocks`);
    const piece: Piece = { start: this.size, size: dataSize, at: dataAt };
    if (kind === "DZ") {
      const method = data.readUInt8(2);
      if (method !== PLAIN && method !== TRANSPOSED)
        throw invalidLog("it is MDF that is packed with Zstandard or LZ4; save it with deflate, or unpacked");
      piece.packed = {
        size: u64(data, 16),
        columns: method === TRANSPOSED ? data.readUInt32LE(4) : undefined,
      };
      piece.at = dataAt + PACKED_HEADER;
      piece.size = u64(data, 8);
    } else if (kind !== "DT" && kind !== "SD") {
      this.file.damaged("it is corrupt: a link leads to the wrong kind of block");
      return false;
    }
    this.pieces.push(piece);
    this.size += piece.size;
    return true;
  }

  /** Where in the file its last block begins. */
  get lastBlockAt(): number {
    return this.pieces.at(-1)?.at ?? 0;
  }

  /** A logger that could not finish the file has not written the length of its last block. */
  runToEndOfFile(): void {
    const last = this.pieces.at(-1);
    if (!last || last.packed) return;
    last.size = Math.max(last.size, this.file.size - last.at);
    this.size = last.start + last.size;
  }

  /** Fewer bytes where the stream or the file ends. */
  async read(from: number, length: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    let at = from;
    let index = this.indexAt(from);
    for (let piece = this.pieces[index]; piece && at < from + length; piece = this.pieces[++index]) {
      const offset = at - piece.start;
      const wanted = Math.min(from + length, piece.start + piece.size) - at;
      if (wanted <= 0) continue;
      const part = piece.packed
        ? (await this.unpacker.contentOf(piece)).subarray(offset, offset + wanted)
        : await this.file.read(piece.at + offset, wanted);
      parts.push(part);
      at += part.length;
      if (part.length < wanted) break;
    }
    return Buffer.concat(parts);
  }

  private indexAt(position: number): number {
    let low = 0;
    let high = this.pieces.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.pieces[middle]?.start ?? 0) <= position) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** A view of a stream that moves when it must, so that most records are read without waiting. */
export class Window {
  bytes: Buffer = Buffer.alloc(0);
  private start = 0;

  constructor(readonly stream: DataStream) {}

  /** Where in `bytes` this stretch of the stream lies, or -1 if it must be loaded first. */
  find(position: number, length: number): number {
    const at = position - this.start;
    return at >= 0 && at + length <= this.bytes.length ? at : -1;
  }

  /** As `find`, but -1 means that the stream ends too soon. */
  async load(position: number, length: number): Promise<number> {
    if (this.find(position, length) < 0) {
      this.bytes = await this.stream.read(position, Math.max(length, WINDOW));
      this.start = position;
    }
    return this.find(position, length);
  }
}
