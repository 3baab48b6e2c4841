import { type CanFrame, dataFrame, formatId, hex } from "../../../frame/frame";
import { arrived } from "../../device";

const LINE = /^(\d\d):(\d\d):(\d\d\.\d{3}) ([RT]) ([01][\dA-F]{7})((?: [\dA-F]{2}){1,8}) ?$/i;

export interface RawLine {
  /** Its timestamp is the gateway's time of day, or the time since its start. */
  frame: CanFrame;
  /** The gateway has sent it for a program, which may be this one. */
  wasTransmitted: boolean;
}

/** Reads a line such as `17:33:21.108 R 19F51323 02 00`. */
export function parseRaw(line: string): RawLine | undefined {
  const [, hours, minutes, seconds, direction, id, bytes = ""] = LINE.exec(line) ?? [];
  if (id === undefined) return undefined;
  const time = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
  const frame = dataFrame(parseInt(id, 16), true, Buffer.from(bytes.replaceAll(" ", ""), "hex"));
  return { frame: arrived(frame, Math.round(time)), wasTransmitted: direction?.toUpperCase() === "T" };
}

/** What is sent has no time and no direction. */
export function formatRaw({ id, data }: CanFrame): string {
  const bytes = [...data].map((byte) => hex(byte, 2));
  return `${formatId(id, true)} ${bytes.join(" ")}\r\n`;
}

/** The same for a frame and for its confirmation, in which the gateway may have put its own source address. */
export function keyOf({ id, data }: CanFrame): string {
  return `${id >>> 8} ${data.toString("hex")}`;
}

/** What a gateway sends with its factory settings. */
export function isNmea0183(line: string): boolean {
  return /^[$!][A-Z]{3,6},/.test(line);
}
