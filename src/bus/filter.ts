import { type CanFrame, MAX_EXTENDED_ID } from "../frame/frame";
import { addTo } from "../base/records";
import type { ValuesOf } from "../base/setting-declarations";
import { choice, hexNumber } from "../base/setting-kinds";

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

/** Up to here, trying each filter is quicker than a look-up. */
const FEW_FILTERS = 4;

/** Tests frames against many filters in a time that does not grow with the number of ids. */
export function matcherOf(filters: readonly FrameFilter[]): (frame: CanFrame) => boolean {
  if (filters.length <= FEW_FILTERS) return (frame) => passesAny(filters, frame);
  const byMask = new Map<number, Map<number, FrameFilter[]>>();
  for (const filter of filters) {
    const mask = filter.type === "error" ? 0 : filter.mask;
    const byId = byMask.get(mask) ?? new Map<number, FrameFilter[]>();
    addTo(byId, filter.id & mask, filter);
    byMask.set(mask, byId);
  }
  const groups = [...byMask].map(([mask, byId]) => ({ mask, byId }));
  return (frame) => {
    for (const { mask, byId } of groups) {
      const candidates = byId.get(frame.id & mask);
      if (candidates && passesAny(candidates, frame)) return true;
    }
    return false;
  };
}

export const FILTER_SETTINGS = {
  id: hexNumber(MAX_EXTENDED_ID),
  mask: hexNumber(MAX_EXTENDED_ID),
  format: choice(["any", "standard", "extended"]),
  type: choice(["any", "data", "remote", "error"]),
};

/** No mask means exactly this id; no id means any. */
export function toFilter({ id, mask, format, type }: ValuesOf<typeof FILTER_SETTINGS>): FrameFilter {
  return { id: id ?? 0, mask: mask ?? (id === undefined ? 0 : MAX_EXTENDED_ID), format, type };
}
