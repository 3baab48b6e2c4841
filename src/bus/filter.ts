import { type CanFrame, MAX_EXTENDED_ID } from "../frame/frame";
import type { Settings } from "../base/settings";

export interface FrameFilter {
  id: number;
  /** The bits of the id that must match. */
  mask: number;
  format: "any" | "standard" | "extended";
  /** "any" is data and remote frames. */
  type: "any" | "data" | "remote" | "error";
}

export const ANY_FRAME: FrameFilter = { id: 0, mask: 0, format: "any", type: "any" };
export const ERROR_FRAMES: FrameFilter = { ...ANY_FRAME, type: "error" };

function passes({ id, mask, format, type }: FrameFilter, frame: CanFrame): boolean {
  if (frame.error || type === "error") return frame.error !== undefined && type === "error";
  if (((frame.id ^ id) & mask) !== 0) return false;
  return (
    (format === "any" || frame.ext === (format === "extended")) &&
    (type === "any" || frame.rtr === (type === "remote"))
  );
}

export function passesAny(filters: readonly FrameFilter[], frame: CanFrame): boolean {
  for (const filter of filters) if (passes(filter, frame)) return true;
  return false;
}

/** No mask means exactly this id; no id means any. */
export function readFilter(row: Settings): FrameFilter {
  const id = row.hexNumber("id", MAX_EXTENDED_ID);
  return {
    id: id ?? 0,
    mask: row.hexNumber("mask", MAX_EXTENDED_ID) ?? (id === undefined ? 0 : MAX_EXTENDED_ID),
    format: row.choice("format", ["any", "standard", "extended"]),
    type: row.choice("type", ["any", "data", "remote", "error"]),
  };
}
