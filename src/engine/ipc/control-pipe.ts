import type { Duplex } from "node:stream";

/** The lengths of a message's JSON and of the bytes that follow it. */
const HEADER_SIZE = 8;
const NO_BYTES = Buffer.alloc(0);

/** Messages in both directions over a pipe. Each is JSON, and may have bytes attached. */
export class ControlPipe<Outgoing, Incoming> {
  private chunks: Buffer[] = [];
  private held = 0;
  /** So that a long message is joined once, and not again with each chunk. */
  private needed = HEADER_SIZE;

  constructor(
    private readonly pipe: Duplex,
    private readonly onMessage: (message: Incoming, attached: Buffer) => void,
  ) {
    pipe.on("data", (chunk: Buffer) => this.receive(chunk));
    // A failure shows as the end of the pipe or of the other process.
    pipe.on("error", () => undefined);
  }

  /** The other side is not reading, so what is sent now would pile up. */
  get isBlocked(): boolean {
    return this.pipe.writableLength > 0;
  }

  /** It is written at once, so that a stall that begins a moment later does not hold it. */
  send(message: Outgoing, attached: Buffer = NO_BYTES, onWritten?: () => void): void {
    if (!this.pipe.writable) return onWritten?.();
    const json = JSON.stringify(message);
    const length = Buffer.byteLength(json);
    const bytes = Buffer.allocUnsafe(HEADER_SIZE + length + attached.length);
    bytes.writeUInt32LE(length);
    bytes.writeUInt32LE(attached.length, 4);
    bytes.write(json, HEADER_SIZE);
    bytes.set(attached, HEADER_SIZE + length);
    this.pipe.write(bytes, onWritten);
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
