import { dlcToLength, lengthToDlc } from "../../../frame/data-helpers";
import { describedErrorFrame } from "../../../frame/error-frame";
import {
  type CanFrame,
  copyBytes,
  dataFrame,
  markRemote,
  MAX_EXTENDED_ID,
  MAX_STANDARD_ID,
} from "../../../frame/frame";
import { arrived } from "../../device";

/** TPCANMsgFD: the id, the type, the length code and the data. TPCANMsg is its first 16 bytes. */
export const MESSAGE_SIZE = 72;
const TYPE_AT = 4;
const CODE_AT = 5;
const DATA_AT = 6;
const TYPE = { remote: 1, extended: 2, fd: 4, brs: 8, esi: 0x10, echo: 0x20, error: 0x40, status: 0x80 };
/** An error frame has its kind in the id. */
const ERROR_TYPES = new Map([
  [1, "bit"],
  [2, "form"],
  [4, "stuff"],
]);
const OTHER_ERROR = 8;

export function writeMessage(message: Buffer, { id, ext, rtr, fd, brs, data }: CanFrame): Buffer {
  message.fill(0).writeUInt32LE(id);
  message[TYPE_AT] =
    (rtr ? TYPE.remote : 0) | (ext ? TYPE.extended : 0) | (fd ? TYPE.fd : 0) | (brs ? TYPE.brs : 0);
  message[CODE_AT] = lengthToDlc(data.length);
  message.set(data, DATA_AT);
  return message;
}

/** Milliseconds. An FD channel counts microseconds; another has milliseconds, their overflows, and microseconds. */
export function readTime(time: Buffer, isFdChannel: boolean): number {
  if (isFdChannel) return Number(time.readBigUInt64LE()) / 1000;
  return time.readUIntLE(0, 6) + time.readUInt16LE(6) / 1000;
}

/** "notice" is a change of status or of the error counters. Undefined is no valid frame. */
export function readMessage(message: Buffer, timestamp: number): CanFrame | "notice" | undefined {
  const id = message.readUInt32LE();
  const type = message.readUInt8(TYPE_AT);
  const code = message.readUInt8(CODE_AT);
  if (type & TYPE.status) return "notice";
  if (type & TYPE.error) {
    if (!ERROR_TYPES.has(id) && id !== OTHER_ERROR) return "notice";
    const rxErrors = message[DATA_AT + 2];
    const txErrors = message[DATA_AT + 3];
    return arrived(describedErrorFrame({ type: ERROR_TYPES.get(id), rxErrors, txErrors }), timestamp);
  }
  const has = (bit: number): boolean => (type & bit) !== 0;
  const ext = has(TYPE.extended);
  const fd = has(TYPE.fd);
  if (id > (ext ? MAX_EXTENDED_ID : MAX_STANDARD_ID) || code > 15) return undefined;
  const data = copyBytes(message, DATA_AT, dlcToLength(code, fd));
  const frame = dataFrame(id, ext, data, fd, fd && has(TYPE.brs), fd && has(TYPE.esi));
  return arrived(markRemote(frame, !fd && has(TYPE.remote)), timestamp, has(TYPE.echo));
}
