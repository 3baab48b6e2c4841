import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import { createGunzip } from "node:zlib";
import { regularFileSize, systemCode } from "../base/files";
import { invalidLog, type Warn } from "./log-format";

const CHUNK = 64 * 1024;
/** Deflate can grow a thousandfold, so it is fed in small pieces. */
const PACKED_PIECE = 4096;

/** Driven by hand: a stream that fails drops what it has unpacked, and those are whole frames. */
async function* gunzipped(chunks: AsyncIterable<Buffer>, warn: Warn): AsyncGenerator<Buffer> {
  const gunzip = createGunzip({ chunkSize: CHUNK });
  const unpacked: Buffer[] = [];
  const state: { error?: Error; isOver?: boolean; wake?: () => void } = {};
  gunzip.on("data", (chunk: Buffer) => unpacked.push(chunk));
  gunzip.on("error", (error) => (state.error = error));
  gunzip.on("close", () => {
    state.isOver = true;
    state.wake?.();
  });
  const feed = (piece: Buffer | undefined): Promise<void> =>
    new Promise((resolve) => {
      state.wake = resolve;
      if (state.isOver) resolve();
      else if (piece) gunzip.write(piece, () => resolve());
      else gunzip.end();
    });
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += PACKED_PIECE) {
        await feed(chunk.subarray(at, at + PACKED_PIECE));
        yield* unpacked.splice(0);
      }
      if (state.isOver) break;
    }
    await feed(undefined);
    yield* unpacked.splice(0);
  } finally {
    gunzip.destroy();
  }
  if (state.error && systemCode(state.error) !== "Z_BUF_ERROR")
    throw invalidLog(`its gzip data is corrupt (${state.error.message})`);
  if (state.error) warn("it is truncated: its gzip data stops short");
}

/** Joins the first chunks until the first has at least `size` bytes, or all there are. */
async function* withHead(chunks: AsyncIterable<Buffer>, size: number): AsyncGenerator<Buffer> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const joined: Buffer = head ? Buffer.concat([head, chunk]) : chunk;
    head = head && joined.length < size ? joined : undefined;
    if (!head) yield joined;
  }
  if (head) yield head;
}

/** The first bytes as they are stored. */
export async function readStart(path: string): Promise<Buffer> {
  await regularFileSize(path);
  const handle = await open(path);
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(64), 0, 64, 0);
    return buffer.subarray(0, bytesRead);
  } finally {
    await handle.close();
  }
}

/** The file's bytes, unpacked if it is gzip. The first chunk is long enough to tell its format by. */
export async function* readBytes(
  path: string,
  warn: Warn,
  onProgress?: (fraction: number) => void,
): AsyncGenerator<Buffer> {
  const size = await regularFileSize(path);
  const stream = createReadStream(path, { highWaterMark: CHUNK });
  const iterator = (stream as AsyncIterable<Buffer>)[Symbol.asyncIterator]();
  const first = await iterator.next();
  async function* stored(): AsyncGenerator<Buffer> {
    let done = 0;
    for (let next = first; !next.done; next = await iterator.next()) {
      onProgress?.(Math.min(1, (done += next.value.length) / size));
      yield next.value;
    }
  }
  try {
    const isGzip = !first.done && first.value[0] === 0x1f && first.value[1] === 0x8b;
    yield* withHead(isGzip ? gunzipped(stored(), warn) : stored(), CHUNK / 2);
  } finally {
    stream.destroy();
  }
}
