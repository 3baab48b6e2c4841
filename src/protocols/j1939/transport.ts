import { type CanFrame, dataFrame } from "../../frame/frame";
import { type J1939Address, j1939Id, pgnOf } from "../../signals/j1939";

export const TP_CONTROL = 0xec00;
export const TP_DATA = 0xeb00;
export const ETP_CONTROL = 0xc800;
export const ETP_DATA = 0xc700;

/** The first byte of a control frame. */
export const CONTROL = {
  rts: 0x10,
  cts: 0x11,
  end: 0x13,
  etpRts: 0x14,
  etpCts: 0x15,
  etpOffset: 0x16,
  etpEnd: 0x17,
  bam: 0x20,
  abort: 0xff,
};

export const PACKET_SIZE = 7;
export const MOST_PACKETS = 255;
export const LONGEST_TP_MESSAGE = PACKET_SIZE * MOST_PACKETS;

/** Between data frames (T1), for the other side's turn (T2 and T3), and for a hold to be repeated (T4). */
export const DATA_MS = 750;
export const TURN_MS = 1250;
export const HOLD_MS = 1050;

export const ABORT = { noRoom: 2, timeout: 3, ctsDuringData: 4, retries: 5, badNumber: 7, other: 250 };

const ABORT_TEXTS = [
  "busy with another transfer",
  "no resources",
  "timeout",
  "clear-to-send during data",
  "too many retries",
  "unexpected data",
  "bad packet number",
  "duplicate packet",
];

export function abortText(reason: number): string {
  return ABORT_TEXTS[reason - 1] ?? `reason ${reason}`;
}

export function packetsFor(size: number): number {
  return Math.ceil(size / PACKET_SIZE);
}

/** The lowest first. */
export function bytesOf(value: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => (value >>> (index * 8)) & 0xff);
}

/** The PGN with which a control frame, or an acknowledgement, ends. */
export function carriedPgn(data: Buffer): number {
  return pgnOf(data.readUIntLE(5, 3) << 8);
}

/** Eight bytes, of which the unused ones are FF. */
export function paddedFrame(address: J1939Address, head: number[], body?: Buffer): CanFrame {
  const data = Buffer.allocUnsafe(8).fill(0xff);
  data.set(head);
  if (body) data.set(body, head.length);
  return dataFrame(j1939Id(address), true, data);
}

/** `head` is up to five bytes, and the PGN is that of the message. */
export function controlFrame(address: J1939Address, isExtended: boolean, head: number[]): CanFrame {
  const frame = paddedFrame({ ...address, pgn: isExtended ? ETP_CONTROL : TP_CONTROL }, head);
  frame.data.writeUIntLE(address.pgn, 5, 3);
  return frame;
}
