import { type CanFrame, formatId } from "../frame/frame";

interface RateWindow {
  start: number;
  /** The row's count at its start. */
  count: number;
  longestGap: number;
}

/** What has been seen of one id. */
export interface TrafficRow {
  id: string;
  /** The latest. */
  frame: CanFrame;
  isSent: boolean;
  count: number;
  seenAt: number;
  /** For each byte, when it last differed from the frame before. */
  changedAt: number[];
  /** For each bit, how often it has. */
  flips: number[];
  rate: number;
  /** Undefined until a frame has come, after a time in which nobody watched. */
  rateWindow: RateWindow | undefined;
  /** Between two frames, in the window that gave the rate. */
  longestGap: number;
}

/** Bits on the wire: those at the bus's bit rate, and those at the data bit rate of CAN FD. */
export interface WireBits {
  nominal: number;
  fast: number;
}

const MOST_ROWS = 2048;
const RATE_WINDOW_MS = 1000;
/** Frames that are closer than this may be one burst, or may have been bunched on their way. */
const SHORTEST_TELLING_GAP_MS = 200;
/** Between none and the worst case of a fifth. */
const STUFFING = 1.1;

/** An estimate, from the frame's start to the end of the pause after it. */
function wireBits({ ext, fd, brs, rtr, data: { length } }: CanFrame): WireBits {
  const END = 13;
  if (!fd) return { nominal: ((ext ? 54 : 34) + (rtr ? 0 : length * 8)) * STUFFING + END, fast: 0 };
  const arbitration = (ext ? 36 : 17) * STUFFING + END;
  const dataPhase = (5 + length * 8) * STUFFING + (length > 16 ? 32 : 27);
  return brs ? { nominal: arbitration, fast: dataPhase } : { nominal: arbitration + dataPhase, fast: 0 };
}

/** Frames per second; 0 once the id has been silent for a few of its periods. */
export function currentRate(row: TrafficRow, now: number): number {
  return isUnusualGap(row, now - row.seenAt, RATE_WINDOW_MS) ? 0 : row.rate;
}

function isUnusualGap({ longestGap, rateWindow }: TrafficRow, gap: number, least: number): boolean {
  return gap > Math.max(least, 3 * longestGap, 3 * (rateWindow?.longestGap ?? 0));
}

/** A table of a bus's traffic, one row for each id. Its size is bounded, and a frame costs little. */
export class Traffic {
  readonly rows = new Map<number, TrafficRow>();
  /** Frames of ids for which the table had no room. */
  unlisted = 0;
  private bits: WireBits = { nominal: 0, fast: 0 };
  private load: WireBits | undefined;

  constructor(private loadStart: number) {}

  /** It keeps the frame. */
  add(frame: CanFrame, isSent: boolean, now: number): TrafficRow | undefined {
    const { nominal, fast } = wireBits(frame);
    this.bits.nominal += nominal;
    this.bits.fast += fast;
    const key = frame.ext ? ~frame.id : frame.id;
    const row = this.rows.get(key);
    if (row) return update(row, frame, isSent, now);
    if (this.rows.size >= MOST_ROWS) {
      this.unlisted++;
      return undefined;
    }
    const id = formatId(frame.id, frame.ext);
    const first = {
      id,
      frame,
      isSent,
      count: 1,
      seenAt: now,
      changedAt: [],
      flips: [],
      rate: 0,
      rateWindow: { start: now, count: 1, longestGap: 0 },
      longestGap: 0,
    };
    this.rows.set(key, first);
    return first;
  }

  /** After a time in which nobody watched, rates and the load are measured afresh. */
  skipGap(now: number): void {
    for (const row of this.rows.values())
      Object.assign(row, { rate: 0, rateWindow: undefined, longestGap: 0 });
    this.bits = { nominal: 0, fast: 0 };
    this.load = undefined;
    this.loadStart = now;
  }

  /** Over the last second or so. */
  bitsPerSecond(now: number): WireBits {
    const seconds = (now - this.loadStart) / 1000;
    if (this.load && seconds < 1) return this.load;
    const load =
      seconds > 0 ? { nominal: this.bits.nominal / seconds, fast: this.bits.fast / seconds } : this.bits;
    if (seconds >= 1) {
      this.load = load;
      this.bits = { nominal: 0, fast: 0 };
      this.loadStart = now;
    }
    return load;
  }
}

function update(row: TrafficRow, frame: CanFrame, isSent: boolean, now: number): TrafficRow {
  const { data } = frame;
  for (let index = 0; index < data.length; index++) {
    const byte = data[index] ?? 0;
    const earlier = row.frame.data[index];
    if (byte === earlier) continue;
    row.changedAt[index] = now;
    for (let bits = byte ^ (earlier ?? byte), bit = index * 8; bits !== 0; bits >>= 1, bit++)
      if (bits & 1) row.flips[bit] = (row.flips[bit] ?? 0) + 1;
  }
  row.frame = frame;
  row.isSent = isSent;
  row.count++;
  measureRate(row, now);
  row.seenAt = now;
  return row;
}

/** From frame to frame, so that slow messages get a steady figure too. */
function measureRate(row: TrafficRow, now: number): void {
  const { rateWindow, count } = row;
  const gap = now - row.seenAt;
  if (rateWindow && isUnusualGap(row, gap, SHORTEST_TELLING_GAP_MS)) {
    // The period has changed, and a mean over both would be neither.
    row.rate = 1000 / gap;
    row.longestGap = gap;
  } else if (rateWindow) {
    const elapsed = now - rateWindow.start;
    rateWindow.longestGap = Math.max(rateWindow.longestGap, gap);
    if (elapsed < (row.rate === 0 ? SHORTEST_TELLING_GAP_MS : RATE_WINDOW_MS)) return;
    row.rate = ((count - rateWindow.count) * 1000) / elapsed;
    row.longestGap = rateWindow.longestGap;
  }
  row.rateWindow = { start: now, count, longestGap: 0 };
}
