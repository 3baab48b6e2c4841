import { LineSplitter } from "../../../base/line-splitter";
import { dlcToLength, lengthToDlc } from "../../../frame/data-helpers";
import {
  type CanFrame,
  dataFrame,
  formatId,
  hex,
  MAX_EXTENDED_ID,
  MAX_STANDARD_ID,
  remoteFrame,
} from "../../../frame/frame";

/** An adapter's refusal. */
export const BELL = "\x07";
export const VERSION_COMMAND = "V";
export const WICAN_VERSION = "V2011";
export const ACKNOWLEDGEMENTS = ["", "z", "Z", BELL];
export const REFUSED_FRAME = "The adapter refused a frame: its queue is full, or the bus is off";
export const FIRMWARES = ["auto", "lawicel", "canable"] as const;

/** `S7` is 800 kbit/s on Lawicel devices and 750 on CANable; `S9` exists only on some. */
export const BITRATE_COMMANDS = new Map([
  [10_000, "S0"],
  [20_000, "S1"],
  [50_000, "S2"],
  [83_333, "S9"],
  [100_000, "S3"],
  [125_000, "S4"],
  [250_000, "S5"],
  [500_000, "S6"],
  [750_000, "S7"],
  [800_000, "S7"],
  [1_000_000, "S8"],
]);

export const DATA_BITRATE_COMMANDS = new Map([
  [1_000_000, "Y1"],
  [2_000_000, "Y2"],
  [4_000_000, "Y4"],
  [5_000_000, "Y5"],
]);

/** Without the closing CR. */
export function formatSlcan({ id, ext, rtr, fd, brs, data }: CanFrame): string {
  const letter = fd ? (brs ? "b" : "d") : rtr ? "r" : "t";
  const bytes = rtr ? "" : data.toString("hex").toUpperCase();
  return `${ext ? letter.toUpperCase() : letter}${formatId(id, ext)}${hex(lengthToDlc(data.length))}${bytes}`;
}

/** Lawicel's is `V` and four digits. CANable's is free text, which may begin as a frame does. */
export function isVersion(line: string): boolean {
  return /^[\t -~]{3,}$/.test(line) && /^[Vv+]| |[g-z]{3}/.test(line);
}

export function isCommand(line: string): boolean {
  return /^(?:[COLV]|[MSY]\d)$/.test(line);
}

/** For a line that gave no frame: whether it was meant as one. Other lines are replies. CANdapter writes `x` for `T`. */
export function isGarbled(line: string): boolean {
  return /^[tTxrRdDbB]|[^\t -~]|[tTrR][\dA-F]{4,}$/.test(line);
}

const TIMESTAMP_DIGITS = 4;

/** Undefined if the line is garbled. A device's timestamp is passed over: it wraps every minute. */
export function parseSlcan(line: string): CanFrame | undefined {
  const match = /^(?:([trdb])([0-9A-Fa-f]{3})|([TxRDB])([0-9A-Fa-f]{8}))([0-9A-Fa-f])([0-9A-Fa-f]*)$/.exec(
    line,
  );
  if (!match) return undefined;
  const ext = match[3] !== undefined;
  const letter = (match[1] ?? match[3] ?? "").toLowerCase();
  const id = parseInt(match[2] ?? match[4] ?? "", 16);
  const code = parseInt(match[5] ?? "", 16);
  const digits = match[6] ?? "";
  const fd = letter === "d" || letter === "b";
  const rtr = letter === "r";
  const length = dlcToLength(code, fd);
  const isLeftWith = (spare: number): boolean => spare === 0 || spare === TIMESTAMP_DIGITS;
  // CANable gives a remote request data digits too.
  const isWhole = isLeftWith(digits.length - length * 2) || (rtr && isLeftWith(digits.length));
  if (id > (ext ? MAX_EXTENDED_ID : MAX_STANDARD_ID) || !isWhole) return undefined;
  if (rtr) return remoteFrame(id, ext, length);
  return dataFrame(id, ext, Buffer.from(digits.slice(0, length * 2), "hex"), fd, letter === "b");
}

const LONGEST_LINE = 512;

/** Cuts an adapter's text into lines. A refusal has no CR after it, and is given as a line of its own. */
export class SlcanLines {
  private readonly lines = new LineSplitter(/[\r\n]/, LONGEST_LINE);
  private endedWithCr = false;

  /** Undefined is a line that was too long. */
  push(chunk: Buffer): (string | undefined)[] {
    const text = chunk.toString("latin1");
    // An empty line confirms a frame, so CR LF must not make one.
    const rest = this.endedWithCr && text.startsWith("\n") ? text.slice(1) : text;
    this.endedWithCr = text.endsWith("\r");
    const parts = rest.replaceAll("\r\n", "\r").split(BELL);
    return parts.flatMap((part, index) => [...(index > 0 ? [BELL] : []), ...this.lines.push(part)]);
  }
}
