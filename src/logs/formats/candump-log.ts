import { localZone, readOffset, type TimeZone } from "../../base/time-zone";
import { formatCandumpLine, parseCandump } from "../../frame/forms/candump";
import { parseCandumpScreen } from "../../frame/forms/candump-screen";
import {
  dataFrame,
  MAX_CLASSIC_LENGTH,
  MAX_EXTENDED_ID,
  MAX_FD_LENGTH,
  parseHexId,
  formatId,
} from "../../frame/frame";
import {
  decimal,
  type LineReader,
  type LineResult,
  type LogFrame,
  type LogWriter,
  onChannel,
  type TextFormat,
} from "../log-format";
import { timesAreGaps } from "./candump-times";

/** candump's log (`-l`, `-L`) and what it prints on the screen. */

const LOG_LINE = /^(?:\((-?\d{1,20}(?:[.,]\d{1,20})?)\)\s+(\S+)\s+)?([0-9A-F]+#\S*(?:\s+[RT])?)$/i;
const ERROR_DETAIL =
  /^(?:tx-timeout|lost-arbitration|controller-problem|protocol-violation|transceiver-status|no-acknowledgement|bus-off|bus-error|restarted-after|error-counter)/;
const REMARK =
  /^(?:#|\/\/|Disabled standard output|Enabling Logfile|interface = |[^()]{0,200}[$#] (?:sudo )?candump\b)/;
const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d)([.,]\d+)? ?(\S*)$/;
/** An id before the `#` of the log form, or before the length of the screen form. */
const ID = /(?<=^|\s)(?:0x)?[0-9A-F]{1,8}(?=#|\s{1,16}[[{])/i;

const HEX_DIGITS = Int8Array.from({ length: 256 }, (_, code) =>
  "0123456789abcdef".indexOf(String.fromCharCode(code).toLowerCase()),
);

function digitAt(line: string, at: number): number {
  return HEX_DIGITS[line.charCodeAt(at)] ?? -1;
}

/** Negative if a character is no digit of the radix. */
function digitsAt(line: string, from: number, to: number, radix: number): number {
  let value = 0;
  for (let at = from; at < to; at++) {
    const digit = digitAt(line, at);
    if (digit < 0 || digit >= radix) return -1;
    value = value * radix + digit;
  }
  return value;
}

function milliseconds(seconds: string): number {
  return Number(`${seconds.replace(",", ".")}e3`);
}

/** Other tools write candump's forms, but leave out the zeros of an id. */
function paddedId(text: string): string {
  const header = text.length === 3 ? undefined : parseHexId(text);
  return header ? formatId(header.id, header.ext) : text;
}

class CandumpReader implements LineReader {
  private channel = "";
  private elapsed = 0;

  /** `-td` prints the time since the frame before. */
  constructor(
    private readonly timesAreGaps: boolean,
    private readonly zone: TimeZone,
  ) {}

  read(line: string): LineResult {
    const plain = this.readPlainLine(line);
    if (plain) return plain;
    if (REMARK.test(line)) return "skipped";
    const padded = line.replace(ID, paddedId);
    return this.readLogLine(padded) ?? this.readScreenLine(padded);
  }

  /** `(1700000000.123456) can0 123#DEADBEEF`, which is nearly every line of a log, without a regular expression. */
  private readPlainLine(line: string): LogFrame | undefined {
    const close = line.indexOf(")");
    const point = close - 7;
    const idStart = line.indexOf(" ", close + 2) + 1;
    const hash = line.charAt(idStart + 3) === "#" ? idStart + 3 : idStart + 8;
    const digits = line.length - hash - 1;
    const hasPlainTime = point > 1 && point <= 11 && line.charAt(0) === "(" && line.charAt(point) === ".";
    if (!hasPlainTime || line.charAt(close + 1) !== " " || idStart <= close + 3) return undefined;
    if (line.charAt(hash) !== "#" || digits % 2 !== 0 || digits > 2 * MAX_CLASSIC_LENGTH) return undefined;
    const seconds = digitsAt(line, 1, point, 10);
    const micros = digitsAt(line, point + 1, close, 10);
    const id = digitsAt(line, idStart, hash, 16);
    if (seconds < 0 || micros < 0 || id < 0 || id > MAX_EXTENDED_ID) return undefined;
    const data = Buffer.allocUnsafe(digits >> 1);
    for (let index = 0, at = hash + 1; at < line.length; index++, at += 2) {
      const byte = (digitAt(line, at) << 4) | digitAt(line, at + 1);
      if (byte < 0) return undefined;
      data[index] = byte;
    }
    if (idStart - close - 3 !== this.channel.length || !line.startsWith(this.channel, close + 2))
      this.channel = line.slice(close + 2, idStart - 1);
    return onChannel(
      dataFrame(id, hash - idStart === 8, data),
      this.channel,
      (seconds * 1e6 + micros) / 1000,
    );
  }

  private readLogLine(line: string): LogFrame | undefined {
    const [, seconds, channel = "", frame] = LOG_LINE.exec(line) ?? [];
    if (frame === undefined) return undefined;
    return onChannel(parseCandump(frame), channel, seconds === undefined ? undefined : milliseconds(seconds));
  }

  private readScreenLine(line: string): LineResult {
    const { frame, time, channel = "" } = parseCandumpScreen(line) ?? {};
    // `-e` explains an error frame on further lines.
    if (!frame) return ERROR_DETAIL.test(line) ? "skipped" : undefined;
    return onChannel(frame, channel, time === undefined ? undefined : this.timeOf(time));
  }

  private timeOf(text: string): number {
    const [, date, time, fraction = "0", zone = ""] = DATE_AND_TIME.exec(text) ?? [];
    if (date !== undefined) {
      const wallTime = Date.parse(`${date}T${time}Z`);
      return (
        (zone === "" ? this.zone(wallTime) : wallTime - (readOffset(zone) ?? NaN)) + decimal(fraction) * 1000
      );
    }
    const value = milliseconds(text);
    if (!this.timesAreGaps || Number.isNaN(value)) return value;
    return (this.elapsed += value);
  }

  /** A log line does not state its length, so it is held against the frames before it. */
  mayBeCut(line: string, { id, ext, fd, rtr, data }: LogFrame, recent: readonly LogFrame[]): boolean {
    if (!/#\S*$/.test(line) || rtr || data.length === (fd ? MAX_FD_LENGTH : MAX_CLASSIC_LENGTH)) return false;
    const sameId = recent.findLast((frame) => frame.id === id && frame.ext === ext);
    return (
      recent.length > 0 && (sameId ? [sameId] : recent).every((frame) => frame.data.length > data.length)
    );
  }
}

export const candumpFormat: TextFormat = {
  name: "candump",
  open(head, { zone }) {
    const hasFrame =
      /(?:^|\s)(?:[0-9A-F]{3}|[0-9A-F]{8})(?:#|\s{1,16}\[\d\d?\])/im.test(head) ||
      /^[ \t]{0,16}(?:\([^()\n]{1,40}\)\s{1,16})?\w{1,32}\s{1,16}(?:0x)?[0-9A-F]{1,8}(?:#[0-9A-FR#]*$|\s{1,16}\[\d\d?\])/im.test(
        head,
      );
    return hasFrame ? new CandumpReader(timesAreGaps(head), zone ?? localZone()) : undefined;
  },
};

export function candumpWriter(): LogWriter {
  return {
    header: "",
    line: (frame, time, channel) => `${formatCandumpLine(frame, time, channel)}\n`,
    footer: "",
  };
}
