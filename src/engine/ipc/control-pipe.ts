import type { Readable, Writable } from "node:stream";

/** The lengths of a message's JSON and of the bytes that follow it. */
const HEADER_SIZE = 8;
const NO_BYTES = Buffer.alloc(0);
/** A stream holds each write until the last has ended. On Windows it learns that only in a later turn of the event loop. */
const IS_WRITE_DEFERRED = process.platform === "win32";

/** Messages in both directions over a pipe. Each is JSON, and may have bytes attached. */
export class ControlPipe<Outgoing, Incoming> {
  private chunks: Buffer[] = [];
  private held = 0;
  /** So that a long message is joined once, and not again with each chunk. */
  private needed = HEADER_SIZE;

  private output: Writable | undefined;
  /** Writes that went past the stream's queue, and have not ended. */
  private directWrites = 0;

  constructor(private readonly onMessage: (message: Incoming, attached: Buffer) => void) {}

  // A failure shows as the end of the pipe or of the other process.
  readFrom(input: Readable): void {
    input.on("data", (chunk: Buffer) => this.receive(chunk)).on("error", () => undefined);
  }

  writeTo(output: Writable): void {
    this.output = output.on("error", () => undefined);
  }

  /** The other side is not reading, so what is sent now would pile up. */
  get isBlocked(): boolean {
    return this.directWrites > 0 || (this.output?.writableLength ?? 0) > 0;
  }

  /** It is written at once, so that a stall that begins a moment later does not hold it. */
  send(message: Outgoing, attached: Buffer = NO_BYTES, onWritten?: () => void): void {
    const { output } = this;
    if (!output?.writable) return onWritten?.();
    const json = JSON.stringify(message);
    const length = Buffer.byteLength(json);
    const bytes = Buffer.allocUnsafe(HEADER_SIZE + length + attached.length);
    bytes.writeUInt32LE(length);
    bytes.writeUInt32LE(attached.length, 4);
    bytes.write(json, HEADER_SIZE);
    bytes.set(attached, HEADER_SIZE + length);
    if (IS_WRITE_DEFERRED) this.writeDirectly(output, bytes, onWritten);
    else output.write(bytes, onWritten);
  }

  /** Hands the bytes to the system, which keeps the order of a pipe's writes. */
  private writeDirectly(output: Writable, bytes: Buffer, onWritten?: () => void): void {
    this.directWrites++;
    output._write(bytes, "buffer" as BufferEncoding, () => {
      this.directWrites--;
      onWritten?.();
    });
  }

  private receive(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.held += chunk.length;
    if (this.held < this.needed) return;
    let rest = this.chunks.length === 1 ? chunk : Buffer.concat(this.chunks);
    for (this.needed = HEADER_SIZE; rest.length >= HEADER_SIZE;) {
      const jsonEnd = HEADER_SIZE + rest.readUInt32LE();
      const end = jsonEnd + rest.readUInt32LE(4);
      if (end > rest.length) {
        this.needed = end;
        break;
      }
      this.onMessage(
        JSON.parse(rest.toString("utf8", HEADER_SIZE, jsonEnd)) as Incoming,
        rest.subarray(jsonEnd, end),
      );
      rest = rest.subarray(end);
    }
    this.chunks = rest.length > 0 ? [rest] : [];
    this.held = rest.length;
  }
}
