import { type BinaryFormat, invalidLog, type LeftOut, type LogFrame, type Warn } from "../../log-format";
import { CaptureParser } from "./capture-parser";
import { carriesCan, type Link, readPacket } from "./packet";

/** The older capture format of tcpdump and Wireshark. */

/** By the number that the file begins with: how many parts of a packet's time make a millisecond. */
const TIME_UNITS = new Map([
  [0xa1b2c3d4, 1e3],
  [0xa1b23c4d, 1e6],
]);
const FILE_HEADER = 24;
const PACKET_HEADER = 16;

class PcapParser extends CaptureParser {
  private link: Link | undefined;

  constructor(
    isLittleEndian: boolean,
    private readonly partsPerMs: number,
    warn: Warn,
  ) {
    super(warn);
    this.isLittleEndian = isLittleEndian;
  }

  protected sizeOf(bytes: Buffer): number | undefined {
    if (!this.link) return FILE_HEADER;
    return bytes.length < PACKET_HEADER ? undefined : PACKET_HEADER + this.u32(bytes, 8);
  }

  protected read(record: Buffer): LogFrame | LeftOut | undefined {
    if (this.link) {
      const time = this.u32(record, 0) * 1000 + this.u32(record, 4) / this.partsPerMs;
      return readPacket(record.subarray(PACKET_HEADER), this.link, time);
    }
    const type = this.u32(record, 20) & 0xffff;
    if (!carriesCan(type)) throw invalidLog(`it is a pcap capture of link type ${type}, which is not CAN`);
    this.link = { type, isLittleEndian: this.isLittleEndian, channel: "1" };
    return undefined;
  }
}

export const pcapFormat: BinaryFormat = {
  name: "pcap",
  open(head, { warn }) {
    if (head.length < 4) return undefined;
    const isLittleEndian = TIME_UNITS.has(head.readUInt32LE());
    const unit = TIME_UNITS.get(isLittleEndian ? head.readUInt32LE() : head.readUInt32BE());
    return unit === undefined ? undefined : new PcapParser(isLittleEndian, unit, warn);
  },
};
