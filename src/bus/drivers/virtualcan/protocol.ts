import { type CanFrame, dataFrame, markRemote } from "../../../frame/frame";
import { checkHeader, checkLength } from "../../../frame/validity";

/** Qt's virtualcan plugin: lines of `id#flags#data` over TCP, with a decimal id. */

export const DEFAULT_PORT = 35468;
export const LONGEST_LINE = 512;
export const CHANNEL_NAME = /^[\w.-]{1,32}$/;
export const FRAME_LINE = /^(\d{1,10})#([A-Z]{0,8})#((?:[0-9a-fA-F]{2}){0,64})$/;

export function formatLine({ id, rtr, ext, fd, brs, esi, data }: CanFrame): string {
  const flags = `${rtr ? "R" : ""}${ext ? "X" : ""}${fd ? "F" : ""}${brs ? "B" : ""}${esi ? "E" : ""}`;
  return `${id}#${flags}#${data.toString("hex")}`;
}

/** Undefined if the line is no valid frame. The sender's echo flag is not ours, and is passed over. */
export function parseLine(line: string): CanFrame | undefined {
  const [, id, flags = "", hex = ""] = FRAME_LINE.exec(line) ?? [];
  if (id === undefined) return undefined;
  const has = (flag: string): boolean => flags.includes(flag);
  const frame = dataFrame(Number(id), has("X"), Buffer.from(hex, "hex"), has("F"), has("B"), has("E"));
  markRemote(frame, has("R"));
  try {
    checkHeader(frame);
    checkLength(frame);
    return frame;
  } catch {
    return undefined;
  }
}
