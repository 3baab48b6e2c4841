import { localZone, readOffset, type TimeZone } from "../../base/time-zone";
import { formatCandumpLine, parseCandump } from "../../frame/forms/candump";
import { PlainLines } from "../../frame/forms/candump-plain";
import { parseCandumpScreen } from "../../frame/forms/candump-screen";
import { MAX_CLASSIC_LENGTH, MAX_FD_LENGTH, parseHexId, formatId } from "../../frame/frame";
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
const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d)([.,]\d+(?!\d))? ?(\S*)$/;
/** An id before the `#` of the log form, or before the length of the screen form. */
const ID = /(?<=^|\s)(?:0x)?[0-9A-F]{1,8}(?=#|\s{1,16}[[{])/i;

function milliseconds(seconds: string): number {
  return Number(`${seconds.replace(",", ".")}e3`);
}

/** Other tools write candump's forms, but leave out the zeros of an id. */
function paddedId(text: string): string {
  const header = text.length === 3 ? undefined : parseHexId(text);
  return header ? formatId(header.id, header.ext) : text;
}

class CandumpReader implements LineReader {
  private readonly plainLines = new PlainLines();
  private elapsed = 0;

  /** `-td` prints the time since the frame before. */
  constructor(
    private readonly timesAreGaps: boolean,
    private readonly zone: TimeZone,
  ) {}

  read(line: string): LineResult {
    const plain = this.plainLines.read(line);
    if (plain) return onChannel(plain, this.plainLines.channel, undefined);
    if (REMARK.test(line)) return "skipped";
    const padded = line.replace(ID, paddedId);
    return this.readLogLine(padded) ?? this.readScreenLine(padded);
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
    if (!/#[^\s#]*$/.test(line) || rtr || data.length === (fd ? MAX_FD_LENGTH : MAX_CLASSIC_LENGTH))
      return false;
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
