import type { FrameFilter } from "../../filter";

export const EXTENDED_FLAG = 0x80000000;
export const REMOTE_FLAG = 0x40000000;

/** CAN_RAW_FILTER_MAX */
const MOST_FILTERS = 512;

export interface KernelFilter {
  id: number;
  mask: number;
}

/** As `struct can_filter`, in which flag bits select the frame's format and type. */
export function toKernelFilters(filters: readonly FrameFilter[] | undefined): KernelFilter[] {
  if (!filters || filters.length === 0 || filters.length > MOST_FILTERS) return [{ id: 0, mask: 0 }];
  return filters.map(({ id, mask, format, type }) => ({
    id: (id | (format === "extended" ? EXTENDED_FLAG : 0) | (type === "remote" ? REMOTE_FLAG : 0)) >>> 0,
    mask: (mask | (format === "any" ? 0 : EXTENDED_FLAG) | (type === "any" ? 0 : REMOTE_FLAG)) >>> 0,
  }));
}
