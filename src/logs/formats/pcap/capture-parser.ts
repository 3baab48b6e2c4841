import { CanError } from "../../../base/errors";
import { LeftOut, type LogFrame, type LogParser, type Warn } from "../../log-format";
import { Tally } from "../../tally";

const MOST_RECORD_BYTES = 16 * 1024 * 1024;

/** What pcap and pcapng share: a row of records that each state their size, in a byte order that the file gives. */
export abstract class CaptureParser implements LogParser {
  protected isLittleEndian = true;
  private readonly tally = new Tally("packet", (text) => this.warn(text));
  private packets = 0;
  private parts: Buffer[] = [];
  private held = 0;
  private needed = 0;

  constructor(private readonly warn: Warn) {}

  /** The size of the record at the start of these bytes, or undefined if they are too few to tell. */
  protected abstract sizeOf(bytes: Buffer): number | undefined;
  /** Undefined for a record that is no packet. */
  protected abstract read(record: Buffer): LogFrame | LeftOut | undefined;

  protected u16(bytes: Buffer, at: number): number {
    return this.isLittleEndian ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at);
  }

  protected u32(bytes: Buffer, at: number): number {
    return this.isLittleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
  }

  *push(chunk: Buffer): Iterable<LogFrame[]> {
    this.parts.push(chunk);
    if ((this.held += chunk.length) < this.needed) return;
    let rest = this.parts.length === 1 ? chunk : Buffer.concat(this.parts);
    const frames: LogFrame[] = [];
    try {
      for (let size = this.sizeOf(rest); (this.needed = size ?? 0) > 0; size = this.sizeOf(rest)) {
        if (this.needed > MOST_RECORD_BYTES)
          throw new CanError("CAN_LIMIT_EXCEEDED", "it is corrupt, or has a packet past the limit of 16 MB");
        if (this.needed > rest.length) break;
        this.take(this.read(rest.subarray(0, size)), frames);
        rest = rest.subarray(size);
      }
    } finally {
      // The frames before a fault are good.
      yield frames;
    }
    this.parts = rest.length > 0 ? [rest] : [];
    this.held = rest.length;
  }

  private take(result: LogFrame | LeftOut | undefined, frames: LogFrame[]): void {
    if (!result) return;
    this.packets++;
    if (result instanceof LeftOut) this.tally.add(result.cause, this.packets);
    else frames.push(result);
  }

  end(): Iterable<LogFrame[]> {
    if (this.held > 0) this.warn("it is truncated: the frames before the cut were read");
    return [];
  }

  summarise(): void {
    this.tally.report();
  }
}
