import { parseCandump } from "./candump";
import { type CanFrame, invalidFrame } from "../frame";

const LONGEST_LINE = 2048;

// (time) interface [RX|TX B|- E|-] id [length] or {code}, then the rest
const SCREEN_LINE =
  /^(?:\(([^()]*)\)\s+)?(?:(\S+)\s+)?(?:(RX|TX) ([B-]) ([E-])\s+)?([0-9A-F]{3}|[0-9A-F]{8})\s+(?:\[(\d{1,2})\]|\{[0-9A-F]\})\s*(?!\s)(.*)$/i;

export interface ScreenLine {
  frame: CanFrame;
  /** As printed: seconds, or a date and time. */
  time: string | undefined;
  channel: string | undefined;
}

/** Reads what candump prints by default, such as `can0  123   [2]  CA FE`. Undefined for any other line. */
export function parseCandumpScreen(line: string): ScreenLine | undefined {
  const match = line.length <= LONGEST_LINE ? SCREEN_LINE.exec(line.trim()) : null;
  if (!match) return undefined;
  const [, time, channel, direction, brs, esi, id = "", lengthText, rest = ""] = match;
  const isRemote = rest.toLowerCase().startsWith("remote request");
  const hex = isRemote ? "" : (/^(?:[0-9A-F]{2}(?: |$))*/i.exec(rest)?.[0] ?? "").replaceAll(" ", "");
  const length = lengthText === undefined ? hex.length / 2 : Number(lengthText);
  if (!isRemote && hex.length !== length * 2)
    throw invalidFrame(`the line states ${length} bytes of data, but has ${hex.length / 2}`);
  // Two digits of length are how candump marks CAN FD.
  const fdFlags = lengthText?.length === 2 ? `#${(brs === "B" ? 1 : 0) | (esi === "E" ? 2 : 0)}` : "";
  const frame = parseCandump(`${id}#${isRemote ? `R${length}` : fdFlags + hex}`);
  frame.echo = direction === "TX";
  return { frame, time, channel };
}
