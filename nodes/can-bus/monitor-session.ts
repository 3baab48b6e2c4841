import type { Bus } from "../../src/engine/bus";
import { ANY_FRAME } from "../../src/bus/filter";
import { currentRate, Traffic, type TrafficRow } from "../../src/bus/traffic";
import type { CanFrame } from "../../src/frame/frame";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { MonitorRow, Routes, ShownValue } from "../api";
import { SHOW_ALL, shownValues } from "../runtime/routes";

const IDLE_MS = 2000;
const CHANGE_SHOWN_MS = 1000;
const MOST_FRAMES_KEPT = 64;

/** A row whose values someone is looking at. It keeps recent frames, since each may hold other multiplexed signals. */
interface Expanded {
  askedAt: number;
  frames: CanFrame[];
  processor?: FrameProcessor;
  values: Map<string, ShownValue>;
}

const sessions = new WeakMap<Bus, MonitorSession>();

/** Watches a bus for as long as an editor keeps asking. With none asking it does not exist. */
export class MonitorSession {
  private traffic = new Traffic(performance.now());
  private readonly expanded = new Map<string, Expanded>();
  private readonly idle: NodeJS.Timeout;

  static of(connection: Bus): MonitorSession {
    const session = sessions.get(connection) ?? new MonitorSession(connection);
    sessions.set(connection, session);
    session.idle.refresh();
    return session;
  }

  private constructor(private readonly connection: Bus) {
    const unsubscribe = connection.subscribe({
      filters: [ANY_FRAME],
      receive: (frame) => {
        if (!frame.echo) this.add(frame, false);
      },
      sent: (frame) => this.add(frame, true),
    });
    connection.start();
    this.idle = setTimeout(() => {
      unsubscribe();
      sessions.delete(connection);
    }, IDLE_MS).unref();
  }

  private add(frame: CanFrame, isSent: boolean): void {
    const row = this.traffic.add(frame, isSent, performance.now());
    const frames = row && this.expanded.get(row.id)?.frames;
    if (row && frames && frames.push(row.frame) > MOST_FRAMES_KEPT) frames.shift();
  }

  clear(): void {
    this.traffic = new Traffic(performance.now());
    this.expanded.clear();
  }

  snapshot(
    processor: FrameProcessor | undefined,
    expandedIds: readonly string[],
  ): Routes["monitor"]["reply"] {
    const now = performance.now();
    for (const [id, { askedAt }] of this.expanded) if (now - askedAt > IDLE_MS) this.expanded.delete(id);
    const wanted = new Set(expandedIds);
    const rows = [...this.traffic.rows.values()].map((row) => ({
      ...summarise(row, now),
      name: processor?.messageOf(row.frame)?.name,
      values: processor && wanted.has(row.id) ? this.valuesOf(row, processor, now) : undefined,
    }));
    const { connection, traffic } = this;
    const { bitrate } = connection.configuration;
    return {
      report: connection.report(),
      bitrate,
      bitsPerSecond: traffic.bitsPerSecond(now),
      rows,
      unlisted: traffic.unlisted,
    };
  }

  private valuesOf(row: TrafficRow, processor: FrameProcessor, now: number): ShownValue[] {
    const state: Expanded = this.expanded.get(row.id) ?? { askedAt: now, frames: [], values: new Map() };
    this.expanded.set(row.id, state);
    if (state.processor !== processor) state.values.clear();
    [state.askedAt, state.processor] = [now, processor];
    for (const frame of [...state.frames.splice(0), row.frame]) {
      const decoded = processor.decode(frame, SHOW_ALL);
      for (const value of decoded ? shownValues(decoded) : []) state.values.set(value.name, value);
    }
    return [...state.values.values()];
  }
}

function summarise(row: TrafficRow, now: number): MonitorRow {
  const { id, frame, count, changedAt, isSent } = row;
  const marks = Object.entries({ tx: isSent, FD: frame.fd, RTR: frame.rtr }).flatMap(([mark, isSet]) =>
    isSet ? [mark] : [],
  );
  const changed = changedAt.flatMap((time, index) => (now - time < CHANGE_SHOWN_MS ? [index] : []));
  return {
    id,
    marks,
    rate: currentRate(row, now),
    count,
    data: frame.rtr ? "" : frame.data.toString("hex"),
    changed,
  };
}
