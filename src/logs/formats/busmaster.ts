import { localZone, type TimeZone } from "../../base/time-zone";
import { dataFrame, MAX_CLASSIC_LENGTH, remoteFrame } from "../../frame/frame";
import { bytesFrom, dataOfLine, readLogId } from "../line-data";
import { invalidLog, type LineReader, type LineResult, onChannel, type TextFormat } from "../log-format";

/** BUSMASTER's log. Each session that is appended to the file has a header of its own. */

const TIME = /^(\d{1,6}):(\d\d?):(\d\d?):(\d{1,4})$/;
const START = /^START DATE AND TIME (\d\d?):(\d\d?):(\d{4}) (\d\d?):(\d\d?):(\d\d?):(\d{1,3})$/;
const DAY_MS = 86_400_000;

class BusmasterReader implements LineReader {
  private radix = 16;
  private mode = "SYSTEM";
  /** These two are readings of the recorder's clock. */
  private start = 0;
  private last = 0;
  /** In the log's ticks of 100 µs, so that a sum of many has no rounding error. */
  private elapsed = 0;
  private hasDate = false;
  private isInSession = false;

  constructor(private readonly zone: TimeZone) {}

  read(line: string): LineResult {
    if (line.startsWith("***")) return this.readHeader(line.replace(/^\*+|(?<!\*)\*+$/g, ""));
    const tokens = line.split(/\s+/);
    const [timeText = "", direction = "", channel = "", idText = "", type = "", lengthText = ""] = tokens;
    const timestamp = this.timeOf(timeText);
    const [, format, remote, fdMark] = /^([sx])(r?)(-fd)?$/i.exec(type) ?? [];
    const id = readLogId(idText, this.radix)?.id;
    const isWhole = /^[RT]x$/i.test(direction) && /^\d+$/.test(channel) && /^\d\d?$/.test(lengthText);
    if (timestamp === undefined || format === undefined || id === undefined || !isWhole) return undefined;
    const ext = /x/i.test(format);
    const stated = Number(lengthText);
    const data = remote ? undefined : dataOfLine(stated, bytesFrom(tokens, 6, this.radix));
    const frame = remote
      ? remoteFrame(id, ext, Math.min(stated, MAX_CLASSIC_LENGTH))
      : data && dataFrame(id, ext, data, fdMark !== undefined || data.length > MAX_CLASSIC_LENGTH);
    if (!frame) return undefined;
    frame.echo = /^t/i.test(direction);
    return onChannel(frame, channel, timestamp);
  }

  private readHeader(text: string): LineResult {
    const protocol = /^PROTOCOL (\w+)$/.exec(text)?.[1];
    if (protocol !== undefined && !protocol.startsWith("CAN"))
      throw invalidLog(`it is a BUSMASTER log of ${protocol}; only those of CAN can be read`);
    if (text.startsWith("BUSMASTER Ver")) {
      this.radix = 16;
      this.mode = "SYSTEM";
      this.isInSession = true;
    } else if (text === "[STOP LOGGING SESSION]") this.isInSession = false;
    else if (text === "HEX" || text === "DEC") this.radix = text === "HEX" ? 16 : 10;
    else if (text.startsWith("START DATE AND TIME")) return this.readStart(text);
    this.mode = /^(SYSTEM|ABSOLUTE|RELATIVE) MODE$/.exec(text)?.[1] ?? this.mode;
    return "skipped";
  }

  private readStart(text: string): LineResult {
    const [day, month = 0, year = 0, ...clock] = START.exec(text)?.slice(1).map(Number) ?? [];
    if (day === undefined) return undefined;
    this.start = this.last = Date.UTC(year, month - 1, day, ...(clock as [number]));
    this.elapsed = 0;
    this.hasDate = true;
    return "skipped";
  }

  private timeOf(text: string): number | undefined {
    const [hours, minutes = 0, seconds = 0, fraction = 0] = TIME.exec(text)?.slice(1).map(Number) ?? [];
    if (hours === undefined) return undefined;
    const ticks = ((hours * 60 + minutes) * 60 + seconds) * 10_000 + fraction;
    const zone = this.hasDate ? this.zone : (time: number): number => time;
    if (this.mode === "ABSOLUTE") return zone(this.start) + ticks / 10;
    if (this.mode === "RELATIVE") return zone(this.start) + (this.elapsed += ticks) / 10;
    if (!this.hasDate && this.last === 0) return (this.last = ticks / 10);
    // A time of day is on the day that puts it nearest after the last one, or just before it.
    const days = Math.ceil((this.last - DAY_MS / 24 - 1000 - ticks / 10) / DAY_MS);
    return zone((this.last = days * DAY_MS + ticks / 10));
  }

  /** A decimal byte that has lost a digit is still a byte. */
  mayBeCut(line: string): boolean {
    return this.radix === 10 && !/\s(?:\d{3}|[sx]r? 0|[sx]r \d)$/i.test(line.trimEnd());
  }

  isUnfinished(): boolean {
    return this.isInSession;
  }
}

export const busmasterFormat: TextFormat = {
  name: "BUSMASTER",
  open: (head, { zone }) =>
    /^[^\S\n\r\u2028\u2029]*\*\*\*BUSMASTER Ver|^ *\d\d:\d\d:\d\d:\d{4} [RT]x \d+ \w+ [sx]r? \d/m.test(head)
      ? new BusmasterReader(zone ?? localZone())
      : undefined,
};
