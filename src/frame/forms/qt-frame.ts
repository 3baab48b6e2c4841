import type { DataStreamReader } from "../../qt/reader";
import type { DataStreamWriter } from "../../qt/writer";
import { dataWithErrorDetails, errorClassBits, errorFrame, KNOWN_CLASS_BITS } from "../error-frame";
import {
  type CanFrame,
  dataFrame,
  formatId,
  hex,
  invalidFrame,
  markRemote,
  MAX_CLASSIC_LENGTH,
} from "../frame";
import { setTime, splitTime } from "./time-parts";
import { checkHeader, checkLength } from "../validity";

/** By their numbers in the stream. */
const TYPES = ["unknown", "data", "error", "remote", "invalid"] as const;

/** A QCanBusFrame field by field, which can be what no `CanFrame` can: invalid, or without a payload. */
export interface QtFrame {
  /** For an error frame, its class bits. Qt writes 0 there and so loses them, but it does read them. */
  id: number;
  type: (typeof TYPES)[number];
  /** 0 has no `brs` and `esi`, and 1 no `echo`. */
  version: number;
  ext: boolean;
  fd: boolean;
  payload: Buffer | null;
  seconds: bigint;
  microseconds: bigint;
  brs: boolean;
  esi: boolean;
  echo: boolean;
}

/** Check the reader's `status` afterwards. */
export function readQtFrame(reader: DataStreamReader): QtFrame {
  const id = reader.readUint32();
  const type = TYPES[reader.readUint8()] ?? "data";
  const version = reader.readUint8();
  const ext = reader.readBool();
  const isFd = reader.readBool();
  const payload = reader.readByteArray();
  const seconds = reader.readInt64();
  const microseconds = reader.readInt64();
  const brs = version >= 1 && reader.readBool();
  const esi = version >= 1 && reader.readBool();
  const echo = version >= 2 && reader.readBool();
  const fd = isFd || brs || esi || (payload?.length ?? 0) > MAX_CLASSIC_LENGTH;
  return { id, type, version, ext, fd, payload, seconds, microseconds, brs, esi, echo };
}

export function writeQtFrame(writer: DataStreamWriter, frame: QtFrame): DataStreamWriter {
  writer.writeUint32(frame.id).writeUint8(TYPES.indexOf(frame.type)).writeUint8(frame.version);
  writer.writeBool(frame.ext).writeBool(frame.fd).writeByteArray(frame.payload);
  writer.writeInt64(frame.seconds).writeInt64(frame.microseconds);
  if (frame.version >= 1) writer.writeBool(frame.brs).writeBool(frame.esi);
  return frame.version >= 2 ? writer.writeBool(frame.echo) : writer;
}

/** As QCanBusFrame::toString. */
export function qtFrameText({ id, type, ext, fd, payload }: QtFrame): string {
  if (type !== "data" && type !== "remote")
    return { error: "(Error)", invalid: "(Invalid)", unknown: "(Unknown)" }[type];
  const bytes = [...(payload ?? [])].map((byte) => hex(byte, 2));
  const length = fd ? `  [${String(bytes.length).padStart(2, "0")}]` : `   [${bytes.length}]`;
  const rest = type === "remote" ? "Remote Request" : bytes.join(" ");
  return `${ext ? "" : "     "}${formatId(id, ext)}${length}${rest && `  ${rest}`}`;
}

export function toQtFrame(frame: CanFrame, version: number): QtFrame {
  const { id, ext, fd, brs, esi, echo, rtr, error } = frame;
  if (version < 1 && (brs || esi)) throw invalidFrame("Qt's frame version 0 has no place for brs and esi");
  const [seconds, microseconds] = splitTime(frame.timestamp);
  const time = { seconds: BigInt(seconds), microseconds: BigInt(microseconds) };
  const type = error ? "error" : rtr ? "remote" : "data";
  return {
    id: error ? errorClassBits(error) : id,
    type,
    version,
    ext,
    fd,
    payload: dataWithErrorDetails(frame),
    ...time,
    brs,
    esi,
    echo,
  };
}

export function fromQtFrame({
  id,
  type,
  ext,
  fd,
  payload,
  seconds,
  microseconds,
  brs,
  esi,
  echo,
}: QtFrame): CanFrame {
  if (type === "invalid" || type === "unknown") throw invalidFrame(`its type in Qt is "${type}"`);
  const data = payload ?? Buffer.alloc(0);
  const frame =
    type === "error"
      ? errorFrame(id & KNOWN_CLASS_BITS, data)
      : markRemote(dataFrame(id, ext, data, fd, brs, esi), type === "remote");
  frame.echo = echo;
  setTime(frame, Number(seconds), Number(microseconds));
  checkHeader(frame);
  checkLength(frame);
  return frame;
}
