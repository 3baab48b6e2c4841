import type { FileHandle } from "node:fs/promises";
import type { Warn } from "../../log-format";

/** An MDF 4 file is blocks that are linked by their offsets. */

export interface Block {
  at: number;
  /** Two letters, such as "DG". */
  kind: string;
  /** 0 is no link. */
  links: number[];
  dataAt: number;
  /** As the block states it. The file may end sooner. */
  dataSize: number;
  /** The start of its data: all of it for a block that describes something. It is filled up with zeros. */
  data: Buffer;
}

const HEADER = 24;
const LEAST_DATA = 72;
const MOST_DATA = 4096;
const MOST_LINKS = 1_000_000;
const PAGE = 16_384;

export function u64(bytes: Buffer, at: number): number {
  return bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;
}

/** Reads blocks. A link that is broken, or leads to a block for a second time, gives a warning and no block. */
export class BlockFile {
  /** Something was missing or wrong. */
  isDamaged = false;
  private page = { at: 0, bytes: Buffer.alloc(0) as Buffer };
  private readonly visited = new Set<number>();

  constructor(
    private readonly handle: FileHandle,
    readonly size: number,
    private readonly onWarning: Warn,
  ) {}

  damaged(cause: string): undefined {
    this.onWarning(cause);
    this.isDamaged = true;
  }

  truncated(): undefined {
    this.damaged("it is truncated: the frames before the cut were read");
  }

  /** Fewer bytes where the file ends. */
  async read(at: number, length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, this.size - at)));
    if (bytes.length === 0) return bytes;
    return bytes.subarray(0, (await this.handle.read(bytes, 0, bytes.length, at)).bytesRead);
  }

  /** Small blocks lie close together, so that one read serves many. */
  private async readNear(at: number, length: number): Promise<Buffer> {
    const { page } = this;
    if (at < page.at || at + length > page.at + page.bytes.length)
      this.page = { at, bytes: await this.read(at, Math.max(length, PAGE)) };
    return this.page.bytes.subarray(at - this.page.at, at - this.page.at + length);
  }

  async block(at: number | undefined): Promise<Block | undefined> {
    if (!at) return undefined;
    const header = await this.readNear(at, HEADER);
    if (header.length < HEADER) return this.truncated();
    const length = u64(header, 8);
    const linkCount = u64(header, 16);
    const dataAt = at + HEADER + linkCount * 8;
    if (header.toString("latin1", 0, 2) !== "##" || linkCount > MOST_LINKS || at + length < dataAt)
      return this.damaged("it is corrupt: a link leads to no block, so frames may be missing");
    const kind = header.toString("latin1", 2, 4);
    const dataSize = at + length - dataAt;
    const rest = await this.readNear(at + HEADER, linkCount * 8 + Math.min(dataSize, MOST_DATA));
    const holdsRecords = ["DT", "SD", "DZ"].includes(kind);
    if (rest.length < linkCount * 8 + Math.min(dataSize, holdsRecords ? 0 : MOST_DATA))
      return this.truncated();
    const data = Buffer.alloc(Math.max(LEAST_DATA, rest.length - linkCount * 8));
    rest.copy(data, 0, linkCount * 8);
    return {
      at,
      kind,
      links: Array.from({ length: linkCount }, (_, index) => u64(rest, index * 8)),
      dataAt,
      dataSize,
      data,
    };
  }

  /** For a block that only one link may lead to. That bounds all work by the size of the file. */
  async blockOnce(at: number | undefined): Promise<Block | undefined> {
    if (at && this.visited.has(at))
      return this.damaged("it is corrupt: its links run in a circle, so frames may be missing");
    if (at) this.visited.add(at);
    return this.block(at);
  }

  /** A list in which each block's first link leads to the next. */
  async *list(first: number | undefined, kind: string): AsyncGenerator<Block> {
    for (let block = await this.blockOnce(first); block; block = await this.blockOnce(block.links[0])) {
      if (block.kind !== kind) return this.damaged("it is corrupt: a link leads to the wrong kind of block");
      yield block;
    }
  }

  async text(at: number | undefined): Promise<string> {
    const block = await this.block(at);
    return block?.kind === "TX" ? (block.data.toString("utf8").split("\0", 1)[0] ?? "") : "";
  }
}
