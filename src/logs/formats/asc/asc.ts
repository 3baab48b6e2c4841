import { lengthToDlc } from "../../../frame/data-helpers";
import { type CanFrame, dataFrame, hex, MAX_CLASSIC_LENGTH, remoteFrame } from "../../../frame/frame";
import { formatAscDate, parseAscDate } from "./asc-date";
import {
  busErrorFrame,
  bytesOf,
  decimal,
  type LineReader,
  type LineResult,
  type LogFrame,
  type LogWriter,
  onChannel,
  type TextFormat,
} from "../../log-format";
import { FLAGS } from "../vector-flags";

/** Vector's ASC. */

const TIME = /^\d{1,15}[.,]\d{1,15}$/;
const HEADER_LINE = /^(?:\/\/|(?:no )?internal events logged|Measurement UUID)/i;
const OTHER_EVENT =
  /^\S+\s+(?:Start (?:of|der) Me|CAN \d+ Status|\d+\s+(?:Statistic|J1939TP|OverloadFrame)|SV:|log (?:trigger|direct)|(?:\S+\s+){2}TxRq\b|TriggerEvent)/i;

class AscReader implements LineReader {
  private radix = 16;
  private timesAreGaps = false;
  private start = 0;
  private elapsed: number | undefined;
  private isInBlock = false;

  read(line: string): LineResult {
    const tokens = line.split(/\s+/);
    const [time = "", second = ""] = tokens;
    if (!TIME.test(time)) return this.readHeader(line);
    this.elapsed = decimal(time) * 1000 + (this.timesAreGaps ? (this.elapsed ?? 0) : 0);
    const isFdLine = second === "CANFD";
    const [channel = "", direction = ""] = isFdLine ? [tokens[2], tokens[3]] : [second, tokens[3]];
    let frame: CanFrame | undefined;
    if (tokens[isFdLine ? 4 : 2] === "ErrorFrame") frame = busErrorFrame();
    else if (/^[RT]x$/i.test(direction))
      frame = isFdLine ? this.readFdLine(tokens) : this.readClassicLine(tokens, line);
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
      const date = parseAscDate(line);
      // The times of later blocks run on from the first.
      if (this.elapsed === undefined) this.start = date ?? this.start;
      if (date === undefined && !begins) return undefined;
    } else if (/^End Triggerblock/i.test(line)) {
      this.isInBlock = false;
    } else if (!HEADER_LINE.test(line)) {
      return undefined;
    }
    return "skipped";
  }

  private readId(text: string, radix = this.radix): { id: number; ext: boolean } | undefined {
    const [, digits, suffix] =
      (radix === 16 ? /^([0-9a-f]{1,8})(x?)$/i : /^(\d{1,9})(x?)$/i).exec(text) ?? [];
    return digits === undefined ? undefined : { id: parseInt(digits, radix), ext: suffix !== "" };
  }

  private readClassicLine(tokens: string[], line: string): CanFrame | undefined {
    const [, , idText = "", , kind, code = ""] = tokens;
    // A log with symbolic names has the id, in decimal, at the line's end.
    const header = this.readId(idText) ?? this.readId(/\bID = (\w+)/.exec(line)?.[1] ?? "", 10);
    const length = /^[0-9a-f]{1,2}$/i.test(code)
      ? Math.min(parseInt(code, 16), MAX_CLASSIC_LENGTH)
      : undefined;
    if (header && kind === "r") return remoteFrame(header.id, header.ext, length ?? 0);
    const data = kind === "d" && length !== undefined ? bytesOf(tokens, 6, length, this.radix) : undefined;
    return header && data && dataFrame(header.id, header.ext, data);
  }

  private readFdLine(tokens: string[]): CanFrame | undefined {
    const header = this.readId(tokens[4] ?? "");
    const at = /^[01]$/.test(tokens[5] ?? "") ? 5 : 6;
    const [brs, esi, code = "", lengthText = ""] = tokens.slice(at);
    const data = /^\d\d?$/.test(lengthText)
      ? bytesOf(tokens, at + 4, Number(lengthText), this.radix)
      : undefined;
    if (!header || !data) return undefined;
    const flags = parseInt(tokens[at + 6 + data.length] ?? hex(FLAGS.fd), 16);
    if (flags & FLAGS.remote && data.length === 0)
      return remoteFrame(header.id, header.ext, Math.min(parseInt(code, 16) || 0, MAX_CLASSIC_LENGTH));
    // Such a line can hold a classic frame, but some writers leave its flags at 0.
    const fd = (flags & FLAGS.fd) !== 0 || brs === "1" || esi === "1" || data.length > MAX_CLASSIC_LENGTH;
    return dataFrame(header.id, header.ext, data, fd, brs === "1", esi === "1");
  }

  /** A decimal byte that has lost a digit still looks whole, and so does a remote request that has lost its length. */
  mayBeCut(_line: string, { rtr }: LogFrame): boolean {
    return this.isInBlock && (this.radix === 10 || rtr);
  }

  isUnfinished(): boolean {
    return this.isInBlock;
  }
}

export const ascFormat: TextFormat = {
  open: (head) =>
    /^(?:base +(?:hex|dec)\b|Begin Triggerblock|date \S+ \S+ +\d+ \d+:| {0,16}\d{1,15}[.,]\d{1,15} +(?:CANFD +\d+|\d+ +\w+) +[RT]x )/im.test(
      head,
    )
      ? new AscReader()
      : undefined,
};

/** ASC counts channels from 1: "can0" is 1, and "2" stays 2. */
function channelNumber(channel: string): number {
  return /^\d+$/.test(channel) ? Number(channel) : Number(/\d+$/.exec(channel)?.[0] ?? 0) + 1;
}

function eventText(frame: CanFrame, channel: number): string {
  const { ext, rtr, fd, brs, esi, echo, error, data } = frame;
  if (error) return `${channel}  ErrorFrame`;
  const [id, direction] = [`${hex(frame.id)}${ext ? "x" : ""}`.padEnd(15), echo ? "Tx" : "Rx"];
  const bytes = [...data].map((byte) => ` ${hex(byte, 2)}`).join("");
  if (!fd) return `${channel}  ${id} ${direction}   ${rtr ? `r ${data.length}` : `d ${data.length}${bytes}`}`;
  const flags = FLAGS.fd | (brs ? FLAGS.brs : 0) | (esi ? FLAGS.esi : 0);
  // asc2log finds the data by printing these two again, in lower case and with the length two wide.
  const lengths = `${lengthToDlc(data.length).toString(16)} ${String(data.length).padStart(2)}`;
  return `CANFD ${channel} ${direction} ${id} ${Number(brs)} ${Number(esi)} ${lengths}${bytes} 0 0 ${hex(flags)} 0 0 0 0 0`;
}

export function ascWriter(firstTime: number): LogWriter {
  const start = Math.floor(firstTime / 1000) * 1000;
  const date = formatAscDate(start);
  return {
    // python-can swallows the first line after the header, so the one about internal events must be there.
    header: `date ${date}\nbase hex  timestamps absolute\ninternal events logged\nBegin Triggerblock ${date}\n`,
    line: (frame, time, channel) =>
      `${(Math.max(0, time - start) / 1000).toFixed(6).padStart(11)} ${eventText(frame, channelNumber(channel))}\n`,
    footer: "End TriggerBlock\n",
  };
}
