import { type BinaryFormat, invalidLog, LeftOut, type LogFrame } from "../../log-format";
import { CaptureParser } from "./capture-parser";
import { type Link, readPacket } from "./packet";

/** Wireshark's capture format: sections of blocks, some of which describe interfaces. */

const SECTION = 0x0a0d0d0a;
const INTERFACE = 1;
const OLD_PACKET = 2;
const SIMPLE_PACKET = 3;
const PACKET = 6;
const BYTE_ORDER = 0x1a2b3c4d;
const NAME = 2;
const TIME_UNIT = 9;
const TIME_OFFSET = 14;
const PACKET_FLAGS = 2;
const OUTBOUND = 2;
const LEAST_BLOCK = 12;
const MOST_INTERFACES = 10_000;

const BROKEN = new LeftOut("left out as corrupt");

interface Interface extends Link {
  ticksPerSecond: bigint;
  offsetMs: number;
}

class PcapngParser extends CaptureParser {
  private interfaces: Interface[] = [];

  protected sizeOf(bytes: Buffer): number | undefined {
    if (bytes.length < LEAST_BLOCK) return undefined;
    if (bytes.readUInt32LE() === SECTION) this.isLittleEndian = bytes.readUInt32LE(8) === BYTE_ORDER;
    const size = this.u32(bytes, 4);
    if (size < LEAST_BLOCK) throw invalidLog("it is corrupt: a block is smaller than its header");
    return size;
  }

  protected read(block: Buffer): LogFrame | LeftOut | undefined {
    if (this.u32(block, block.length - 4) !== block.length)
      throw invalidLog("it is corrupt: a block does not end where it says");
    const type = this.u32(block, 0);
    const body = block.subarray(8, -4);
    if (type === SECTION) this.interfaces = [];
    else if (type === INTERFACE) this.addInterface(body);
    else if (type === PACKET || type === OLD_PACKET) return this.readTimedPacket(body, type === OLD_PACKET);
    else if (type === SIMPLE_PACKET) {
      const [link] = this.interfaces;
      return link && body.length >= 4
        ? readPacket(body.subarray(4, 4 + this.u32(body, 0)), link, undefined)
        : BROKEN;
    }
    return undefined;
  }

  private options(bytes: Buffer): Map<number, Buffer> {
    const options = new Map<number, Buffer>();
    for (let at = 0; at + 4 <= bytes.length;) {
      const length = this.u16(bytes, at + 2);
      options.set(this.u16(bytes, at), bytes.subarray(at + 4, at + 4 + length));
      at += 4 + Math.ceil(length / 4) * 4;
    }
    return options;
  }

  private addInterface(body: Buffer): void {
    if (body.length < 8 || this.interfaces.length >= MOST_INTERFACES)
      throw invalidLog("it is corrupt: its list of interfaces cannot be read");
    const { isLittleEndian } = this;
    const options = this.options(body.subarray(8));
    const unit = options.get(TIME_UNIT)?.[0] ?? 6;
    const offset = options.get(TIME_OFFSET);
    const seconds =
      offset?.length === 8 ? (isLittleEndian ? offset.readBigInt64LE() : offset.readBigInt64BE()) : 0;
    this.interfaces.push({
      type: this.u16(body, 0),
      isLittleEndian,
      channel:
        options.get(NAME)?.toString("utf8", 0, 64).replaceAll("\0", "") || String(this.interfaces.length + 1),
      ticksPerSecond: (unit & 0x80 ? 2n : 10n) ** BigInt(unit & 0x7f),
      offsetMs: Number(seconds) * 1000,
    });
  }

  private readTimedPacket(body: Buffer, isOld: boolean): LogFrame | LeftOut {
    const link =
      body.length >= 20 ? this.interfaces[isOld ? this.u16(body, 0) : this.u32(body, 0)] : undefined;
    const end = link ? 20 + this.u32(body, 12) : Infinity;
    if (!link || end > body.length) return BROKEN;
    const ticks = (BigInt(this.u32(body, 4)) << 32n) | BigInt(this.u32(body, 8));
    const time = Number((ticks * 1_000_000n) / link.ticksPerSecond) / 1000 + link.offsetMs;
    const frame = readPacket(body.subarray(20, end), link, time);
    const rest = body.subarray(Math.ceil(end / 4) * 4);
    const flags = rest.length > 0 ? this.options(rest).get(PACKET_FLAGS) : undefined;
    if (!(frame instanceof LeftOut) && !frame.error && flags?.length === 4)
      frame.echo ||= (this.u32(flags, 0) & 3) === OUTBOUND;
    return frame;
  }
}

export const pcapngFormat: BinaryFormat = {
  name: "pcapng",
  open: (head, { warn }) =>
    head.length >= LEAST_BLOCK &&
    head.readUInt32LE() === SECTION &&
    [head.readUInt32LE(8), head.readUInt32BE(8)].includes(BYTE_ORDER)
      ? new PcapngParser(warn)
      : undefined,
};
