import { ERROR_FLAG } from "../../../frame/error-frame";
import {
  type CanFrame,
  dataFrame,
  MAX_CLASSIC_LENGTH,
  MAX_EXTENDED_ID,
  remoteFrame,
} from "../../../frame/frame";
import { errorFrameOf, isValid, LeftOut, type LogFrame, onChannel } from "../../log-format";

/** The packets of Linux's CAN sockets, as pcap and pcapng hold them. */

const SOCKETCAN = 227;
const COOKED = 113;
const COOKED_2 = 276;
const CLASSIC = 0x0c;
const FD = 0x0d;
const XL = 0x0e;
const OUTGOING = 4;
const EXTENDED_FLAG = 0x80000000;
const REMOTE_FLAG = 0x40000000;
const BRS = 1;
const ESI = 2;
const FD_MARK = 4;
const HEADER = 8;
const FD_PACKET = 72;

const NOT_CAN = new LeftOut("left out as not CAN");
const CAN_XL = new LeftOut("left out as CAN XL");
const BROKEN = new LeftOut("left out as cut short or invalid");

export function carriesCan(linkType: number): boolean {
  return [SOCKETCAN, COOKED, COOKED_2].includes(linkType);
}

export interface Link {
  type: number;
  isLittleEndian: boolean;
  channel: string;
}

function frameIn(
  packet: Buffer,
  isLittleEndian: boolean,
  isFdProtocol: boolean | undefined,
): CanFrame | LeftOut {
  if (packet.length < HEADER) return BROKEN;
  const word = isLittleEndian ? packet.readUInt32LE() : packet.readUInt32BE();
  const length = packet.readUInt8(4);
  const flags = packet.readUInt8(5);
  if (length & 0x80) return CAN_XL;
  // In a classic frame this byte is padding, which old programs left unset.
  const isMarked = (flags & ~(BRS | ESI)) === FD_MARK;
  const fd = isFdProtocol ?? (isMarked || packet.length === FD_PACKET || length > MAX_CLASSIC_LENGTH);
  const id = word & MAX_EXTENDED_ID;
  const ext = (word & EXTENDED_FLAG) !== 0;
  if (word & REMOTE_FLAG && !fd) return remoteFrame(id, ext, length);
  if (packet.length < HEADER + length) return BROKEN;
  const data = Buffer.from(packet.subarray(HEADER, HEADER + length));
  if (word & ERROR_FLAG) return errorFrameOf(id, data);
  return dataFrame(id, ext, data, fd, fd && (flags & BRS) !== 0, fd && (flags & ESI) !== 0);
}

function cookedFrame(packet: Buffer, link: Link): [CanFrame | LeftOut, channel: string] {
  const isSecond = link.type === COOKED_2;
  const size = isSecond ? 20 : 16;
  if (packet.length < size) return [BROKEN, link.channel];
  const protocol = packet.readUInt16BE(isSecond ? 0 : 14);
  if (protocol !== CLASSIC && protocol !== FD) return [protocol === XL ? CAN_XL : NOT_CAN, link.channel];
  const frame = frameIn(packet.subarray(size), link.isLittleEndian, protocol === FD);
  if (!(frame instanceof LeftOut))
    frame.echo = !frame.error && packet.readUInt8(isSecond ? 10 : 1) === OUTGOING;
  // Only the second form says which interface it was.
  return [frame, isSecond ? String(packet.readUInt32BE(4)) : link.channel];
}

export function readPacket(packet: Buffer, link: Link, timestamp: number | undefined): LogFrame | LeftOut {
  if (!carriesCan(link.type)) return NOT_CAN;
  const [frame, channel] =
    link.type === SOCKETCAN ? [frameIn(packet, false, undefined), link.channel] : cookedFrame(packet, link);
  if (frame instanceof LeftOut) return frame;
  return isValid(frame) ? onChannel(frame, channel, timestamp) : BROKEN;
}
