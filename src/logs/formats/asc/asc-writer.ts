import { lengthToDlc } from "../../../frame/data-helpers";
import { type CanFrame, hex } from "../../../frame/frame";
import type { LogWriter } from "../../log-format";
import { FLAGS } from "../vector-flags";
import { formatAscDate } from "./asc-date";

/** ASC counts channels from 1: "can0" is 1, and "2" stays 2. */
export function channelNumber(channel: string): number {
  return /^\d+$/.test(channel) ? Number(channel) : Number(/\d+$/.exec(channel)?.[0] ?? 0) + 1;
}

function eventText(frame: CanFrame, channel: number): string {
  const { ext, rtr, fd, brs, esi, echo, error, data } = frame;
  if (error) return `${channel}  ErrorFrame`;
  const id = `${hex(frame.id)}${ext ? "x" : ""}`.padEnd(15);
  const direction = echo ? "Tx" : "Rx";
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
