import type { Take } from "../../base/chunk-splitter";
import { crcOf } from "../../base/crc";
import { CanError, orError } from "../../base/errors";
import { dlcToLength, lengthToDlc } from "../data-helpers";
import { classesFor, ERROR_FLAG, frameOfError } from "../error-frame";
import {
  type CanFrame,
  copyBytes,
  dataFrame,
  type FrameError,
  hex,
  invalidFrame,
  markRemote,
} from "../frame";
import { setTime, splitTime } from "./time-parts";
import { checkHeader } from "../validity";

/** CANpie FD's frame array. */

/** "constant" from version 3.08, "checksum" up to 3.04; "none" is the 86 bytes that go into a QDataStream. */
export const TRAILERS = ["constant", "checksum", "none"] as const;
export type Trailer = (typeof TRAILERS)[number];

/** By their numbers. */
export const STATES = ["stopped", "sleeping", "active", "warning", "passive", "bus-off"];
const ERROR_TYPES = [undefined, "bit0", "bit1", "stuff", "form", "crc", "ack"];

const AT = {
  dlc: 4,
  control: 5,
  data: 6,
  seconds: 70,
  nanoseconds: 74,
  user: 78,
  marker: 82,
  spare: 86,
  trailer: 94,
};
const SIZE = 96;
const CONTROL = { ext: 0x01, fd: 0x02, rtr: 0x04, brs: 0x40, esi: 0x80 };
const CONSTANT_TRAILER = 0xca01;
const MOST_SECONDS = 4_290_000_000;
const X25 = crcOf({ width: 16, polynomial: 0x1021, init: 0xffff, xorOut: 0xffff, reflect: true });

/** The numbers of the state and type, and the counters. A state that is not given follows from the counters. */
export function errorFields({
  state,
  type,
  rxErrors = 0,
  txErrors = 0,
}: FrameError): [state: number, type: number, rx: number, tx: number] {
  const worst = Math.max(rxErrors, txErrors);
  const counted = txErrors >= 255 ? "bus-off" : worst >= 128 ? "passive" : worst >= 96 ? "warning" : "active";
  const typeNumber = Math.max(0, ERROR_TYPES.indexOf(type === "bit" ? "bit0" : type));
  return [
    STATES.indexOf(state !== undefined && STATES.includes(state) ? state : counted),
    typeNumber,
    Math.min(rxErrors, 255),
    Math.min(txErrors, 255),
  ];
}

export function canpieErrorFrame(
  state: string,
  type: string | undefined,
  rxErrors: number,
  txErrors: number,
): CanFrame {
  const details = { state, ...(type && { type }), txErrors, rxErrors };
  return frameOfError({ classes: classesFor(details), ...details }, Buffer.alloc(0));
}

export function canpieTime({ timestamp, nanoseconds = 0 }: CanFrame): [seconds: number, nanoseconds: number] {
  const [seconds, microseconds] = splitTime(timestamp);
  if (seconds < 0 || seconds > MOST_SECONDS)
    throw invalidFrame(`timestamp ${timestamp} is outside CANpie's range`);
  return [seconds, microseconds * 1000 + nanoseconds];
}

export function formatCanpie(frame: CanFrame, trailer: Trailer): Buffer {
  const bytes = Buffer.alloc(SIZE);
  bytes.writeUInt32BE(frame.error ? ERROR_FLAG : frame.id);
  bytes[AT.dlc] = frame.error ? 0 : lengthToDlc(frame.data.length);
  bytes[AT.control] = Object.entries(CONTROL).reduce(
    (bits, [flag, bit]) => (frame[flag as keyof typeof CONTROL] ? bits | bit : bits),
    0,
  );
  bytes.set(frame.error ? errorFields(frame.error) : frame.data, AT.data);
  [...canpieTime(frame), frame.user ?? 0, frame.marker ?? 0].forEach((word, index) =>
    bytes.writeUInt32BE(word, AT.seconds + index * 4),
  );
  bytes.writeUInt16BE(
    trailer === "checksum" ? X25(bytes.subarray(0, AT.trailer)) : CONSTANT_TRAILER,
    AT.trailer,
  );
  return trailer === "none" ? bytes.subarray(0, AT.spare) : bytes;
}

function bareFrame(bytes: Buffer): CanFrame {
  const word = bytes.readUInt32BE();
  const [dlc, control, state = 0, type = 0, rx = 0, tx = 0] = [
    bytes.readUInt8(AT.dlc),
    bytes.readUInt8(AT.control),
    ...bytes.subarray(AT.data, AT.data + 4),
  ];
  if (word >>> 29 === 1) {
    if (STATES[state] === undefined || type >= ERROR_TYPES.length)
      throw invalidFrame(`state ${state} or error type ${type} is unknown to CANpie`);
    return canpieErrorFrame(STATES[state], ERROR_TYPES[type], rx, tx);
  }
  if (word >>> 29 !== 0) throw invalidFrame(`id 0x${hex(word)} is of an unknown CANpie frame type`);
  if (dlc > 15) throw invalidFrame(`length code ${dlc} is above 15`);
  const has = (flag: keyof typeof CONTROL): boolean => (control & CONTROL[flag]) !== 0;
  const data = copyBytes(bytes, AT.data, dlcToLength(dlc, has("fd")));
  return markRemote(dataFrame(word, has("ext"), data, has("fd"), has("brs"), has("esi")), has("rtr"));
}

function frameOf(bytes: Buffer): CanFrame {
  const nanoseconds = Math.min(bytes.readUInt32BE(AT.nanoseconds), 999_999_999);
  const user = bytes.readUInt32BE(AT.user);
  const marker = bytes.readUInt32BE(AT.marker);
  const frame = setTime(bareFrame(bytes), bytes.readUInt32BE(AT.seconds), Math.floor(nanoseconds / 1000));
  if (user !== 0) frame.user = user;
  if (marker !== 0) frame.marker = marker;
  if (nanoseconds % 1000 !== 0) frame.nanoseconds = nanoseconds % 1000;
  checkHeader(frame);
  return frame;
}

function startsFrame(bytes: Buffer, at: number): boolean {
  if (bytes.readBigUInt64BE(at + AT.spare) !== 0n) return false;
  const trailer = bytes.readUInt16BE(at + AT.trailer);
  return trailer === CONSTANT_TRAILER || trailer === X25(bytes.subarray(at, at + AT.trailer));
}

/** Takes either trailer, and after damage looks for the next. */
export function takeCanpie(trailer: Trailer): Take<CanFrame> {
  const size = trailer === "none" ? AT.spare : SIZE;
  return (bytes, isEnd) => {
    if (bytes.length < size) return undefined;
    if (trailer === "none" || startsFrame(bytes, 0)) return [size, orError(() => frameOf(bytes))];
    let skipped = 1;
    while (skipped + SIZE <= bytes.length && !startsFrame(bytes, skipped)) skipped++;
    if (isEnd && skipped + SIZE > bytes.length) skipped = bytes.length;
    return [
      skipped,
      new CanError(
        "CAN_CORRUPT_DATA",
        `${skipped} bytes are left out: they end in neither CANpie's trailer nor its checksum`,
      ),
    ];
  };
}
