import { localZone, type TimeZone } from "../../../base/time-zone";
import {
  type CanFrame,
  dataFrame,
  FD_LENGTHS,
  hex,
  MAX_CLASSIC_LENGTH,
  remoteFrame,
} from "../../../frame/frame";
import { parseAscDate } from "./asc-date";
import { bytesFrom, dataOfLine, readLogId } from "../../line-data";
import {
  busErrorFrame,
  decimal,
  type LineReader,
  type LineResult,
  type LogFrame,
  onChannel,
  type TextFormat,
  type Warn,
} from "../../log-format";
import { FLAGS } from "../vector-flags";

/** Vector's ASC. */

const TIME = /^-?\d{1,15}[.,]\d{1,15}$/;
const HEADER_LINE = /^(?:\/\/|(?:no )?internal events? logg|Measurement UUID)/i;
const OTHER_EVENT = new RegExp(
  `^\\S+\\s+(?:${[
    String.raw`(?:CAN(?:FD)?\s+)?(?:\d+\s+)?(?:(?:Start|End|Stop|Ende) (?:of|der) Me|Status|Statistic|J1939TP|OverloadFrame)`,
    String.raw`SV:|log (?:trigger|direct)|(?:\S+\s+){2}TxRq\b|TriggerEvent|Comment:|\S+\s+:=`,
    // Other buses: LIN, Ethernet, FlexRay and MOST, and GPS.
    String.raw`(?:L\d+|Li|ETH|Fr|M\d+|GPS)\s`,
  ].join("|")})`,
  "i",
);
const MOST_NAMES = 10_000;

type Header = { id: number; ext: boolean } | undefined;

class AscReader implements LineReader {
  private radix = 16;
  private timesAreGaps = false;
  private start = 0;
  private elapsed: number | undefined;
  private isInBlock = false;
  private endsInData = false;
  /** In a log with symbolic names, since not every line of a message states its id. */
  private readonly names = new Map<string, Header>();

  constructor(
    private readonly zone: TimeZone,
    private readonly warn: Warn,
  ) {}

  read(line: string): LineResult {
    const tokens = line.split(/\s+/);
    this.endsInData = false;
    const [time = "", second = ""] = tokens;
    if (!TIME.test(time)) return this.readHeader(line);
    this.elapsed = decimal(time) * 1000 + (this.timesAreGaps ? (this.elapsed ?? 0) : 0);
    const isFdLine = second === "CANFD";
    const [channel = "", direction = ""] = isFdLine ? [tokens[2], tokens[3]] : [second, tokens[3]];
    let frame: CanFrame | undefined;
    if (tokens[isFdLine ? 4 : 2] === "ErrorFrame") frame = busErrorFrame();
    else if (/^[RT]x$/i.test(direction))
      frame = isFdLine ? this.readFdLine(tokens, line) : this.readClassicLine(tokens, line);
    if (!frame || !/^\d+$/.test(channel)) return OTHER_EVENT.test(line) ? "skipped" : undefined;
    frame.echo = !frame.error && direction.toLowerCase() === "tx";
    return onChannel(frame, channel, this.start + this.elapsed);
  }

  private readHeader(line: string): LineResult {
    const base = /^base\s+(hex|dec)(?:\s+timestamps\s+(\w+))?/i.exec(line);
    const begins = /^Begin Triggerblock/i.test(line);
    if (base) {
      this.radix = base[1]?.toLowerCase() === "hex" ? 16 : 10;
      this.timesAreGaps = base[2]?.toLowerCase() === "relative";
    } else if (begins || /^date\s/i.test(line)) {
      this.isInBlock ||= begins;
      const date = parseAscDate(line.replace(/^(?:date|Begin Triggerblock)/i, ""), this.zone);
      // The times of later blocks run on from the first.
      if (this.elapsed === undefined) this.start = date ?? this.start;
      if (date === undefined && !begins)
        this.warn("its date is not understood, so its times may count from 1970");
    } else if (/^End Triggerblock/i.test(line)) {
      this.isInBlock = false;
    } else if (!HEADER_LINE.test(line)) {
      return undefined;
    }
    return "skipped";
  }

  /** A log with symbolic names has the id, in decimal, at the line's end. That goes first: "AC" can be a name. */
  private headerOf(idOrName: string, line: string): Header {
    const told = /\bID = (\w+)/.exec(line)?.[1];
    const spelt = this.names.get(idOrName) ?? readLogId(idOrName, this.radix);
    // No name starts with a digit.
    if (told === undefined || (spelt && /^\d/.test(idOrName))) return spelt;
    const header = readLogId(told, told === idOrName ? this.radix : 10);
    if (this.names.size < MOST_NAMES) this.names.set(idOrName, header);
    return header;
  }

  private readClassicLine(tokens: string[], line: string): CanFrame | undefined {
    const [, , idText = "", , kind, code = ""] = tokens;
    const header = this.headerOf(idText, line);
    // One digit is a length code in hex. Two are a length or a code in decimal, unless the first is 0.
    const stated = /^[1-9]\d$/.test(code)
      ? Number(code)
      : /^0?[0-9a-f]$/i.test(code)
        ? parseInt(code, 16)
        : undefined;
    if (header && kind === "r")
      return remoteFrame(header.id, header.ext, Math.min(stated ?? 0, MAX_CLASSIC_LENGTH));
    if (!header || kind !== "d" || stated === undefined) return undefined;
    const held = bytesFrom(tokens, 6, this.radix);
    const data = dataOfLine(stated, held) ?? (held.length === parseInt(code, 16) ? held : undefined);
    this.endsInData = stated > held.length && tokens.length <= 7 + held.length && FD_LENGTHS.includes(stated);
    return data && dataFrame(header.id, header.ext, data, data.length > MAX_CLASSIC_LENGTH);
  }

  private readFdLine(tokens: string[], line: string): CanFrame | undefined {
    const header = this.headerOf(tokens[4] ?? "", line);
    const at = /^[01]$/.test(tokens[5] ?? "") ? 5 : 6;
    const [brs, esi, code = "", lengthText = ""] = tokens.slice(at);
    const length = /^\d\d?$/.test(lengthText) ? Number(lengthText) : -1;
    const data = bytesFrom(tokens, at + 4, this.radix, length);
    if (!header || data.length !== length) return undefined;
    const flags = parseInt(tokens[at + 6 + data.length] ?? hex(FLAGS.fd), 16);
    if (flags & FLAGS.remote && data.length === 0)
      return remoteFrame(header.id, header.ext, Math.min(parseInt(code, 16) || 0, MAX_CLASSIC_LENGTH));
    // Such a line can hold a classic frame, but some writers leave its flags at 0.
    const fd = (flags & FLAGS.fd) !== 0 || brs === "1" || esi === "1" || data.length > MAX_CLASSIC_LENGTH;
    return dataFrame(header.id, header.ext, data, fd, brs === "1", esi === "1");
  }

  /** A decimal byte that has lost a digit still looks whole, and so do a remote request without its length and 8 bytes of 12. */
  mayBeCut(_line: string, { rtr }: LogFrame): boolean {
    return this.endsInData || (this.isInBlock && (this.radix === 10 || rtr));
  }

  isUnfinished(): boolean {
    return this.isInBlock;
  }
}

export const ascFormat: TextFormat = {
  name: "Vector ASC",
  open: (head, { zone, warn }) =>
    /^(?:base +(?:hex|dec)\b|Begin Triggerblock|date \S+ \S+ +\d+ \d+:|[ \t]{0,16}-?\d{1,15}[.,]\d{1,15} +(?:CANFD +\d+|\d+ +\w+) +[RT]x )/im.test(
      head,
    )
      ? new AscReader(zone ?? localZone(), warn)
      : undefined,
};
