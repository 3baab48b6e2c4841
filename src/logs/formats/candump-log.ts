import { formatCandumpLine, parseCandump } from "../../frame/forms/candump";
import { parseCandumpScreen } from "../../frame/forms/candump-screen";
import { dataFrame, MAX_CLASSIC_LENGTH, MAX_EXTENDED_ID, MAX_FD_LENGTH } from "../../frame/frame";
import {
  decimal,
  type LineReader,
  type LineResult,
  type LogFrame,
  type LogWriter,
  onChannel,
  type TextFormat,
} from "../log-format";

/** candump's log (`-l`, `-L`) and what it prints on the screen. */

const LOG_LINE = /^(?:\((\d{1,20}[.,]\d{1,20})\)\s+(\S+)\s+)?([0-9A-F]+#\S*(?:\s+[RT])?)$/i;
const ERROR_DETAIL =
  /^(?:tx-timeout|lost-arbitration|controller-problem|protocol-violation|transceiver-status|no-acknowledgement|bus-off|bus-error|restarted-after|error-counter)/;
const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)([.,]\d+)$/;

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

class CandumpReader implements LineReader {
  private channel = "";
  private elapsed = 0;

  /** `-td` prints the time since the frame before. */
  constructor(private readonly timesAreGaps: boolean) {}

  read(line: string): LineResult {
    return this.readPlainLine(line) ?? this.readLogLine(line) ?? this.readScreenLine(line);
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
    const [, date, time, fraction = ""] = DATE_AND_TIME.exec(text) ?? [];
    if (date !== undefined) return new Date(`${date}T${time}`).getTime() + decimal(fraction) * 1000;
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
  open(head) {
    if (!/(?:^|\s)(?:[0-9A-F]{3}|[0-9A-F]{8})(?:#|\s{1,16}\[\d\d?\])/im.test(head)) return undefined;
    // `-td` and `-tz` look alike, but only gaps ever get smaller.
    const times = [...head.matchAll(/\((\d{3}[.,]\d{1,9})\)[^#\n]{0,80}\[/g)].map(([, time = ""]) =>
      decimal(time),
    );
    return new CandumpReader(times.some((time, index) => time < (times[index - 1] ?? 0)));
  },
};

export function candumpWriter(): LogWriter {
  return {
    header: "",
    line: (frame, time, channel) => `${formatCandumpLine(frame, time, channel)}\n`,
    footer: "",
  };
}
