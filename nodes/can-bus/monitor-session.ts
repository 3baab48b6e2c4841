import { randomUUID } from "node:crypto";
import { wallClock } from "../../src/base/clock";
import { Ring } from "../../src/base/ring";
import { ANY_FRAME } from "../../src/bus/filter";
import { currentRate, Traffic, type TrafficRow } from "../../src/bus/traffic";
import type { Bus } from "../../src/engine/bus";
import { formatCandumpLine } from "../../src/frame/forms/candump";
import { type CanFrame, copyFrame } from "../../src/frame/frame";
import type { Reading } from "../../src/readings/reading";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { MonitorRow, PlottedSignal, Routes } from "../api";
import { FRAMES_KEPT, MonitorReadings, rowIdOf } from "./monitor-readings";
import { plotPoints } from "./plot-points";

const IDLE_MS = 2000;
const CHANGE_SHOWN_MS = 1000;

interface Wishes {
  expanded: string[];
  /** The number of the first frame that the editor has not had. */
  since: number;
  trace: boolean;
  plotted: PlottedSignal[];
}

const versions = new WeakMap<FrameProcessor, string>();

function versionOf(processor: FrameProcessor): string {
  const version = versions.get(processor) ?? randomUUID();
  versions.set(processor, version);
  return version;
}

/** Watches a bus for as long as an editor keeps asking. Otherwise it sleeps, and frames cost nothing. */
export class MonitorSession {
  /** It changes whenever counting begins afresh. */
  id = randomUUID();
  private traffic = new Traffic(performance.now());
  private recent = new Ring<CanFrame>(FRAMES_KEPT);
  /** Under the database that was last asked for. */
  private readings: MonitorReadings | undefined;
  private watching: { unsubscribe: () => void; idle: NodeJS.Timeout } | undefined;
  private hasSlept = false;

  constructor(
    private readonly connection: Bus,
    private readonly busId: string,
  ) {}

  get isAwake(): boolean {
    return this.watching !== undefined;
  }

  wake(): void {
    if (this.watching) return void this.watching.idle.refresh();
    const { connection } = this;
    const { clock } = connection;
    const now = performance.now();
    // By their arrival, so that a stall of Node-RED does not show as a longer period.
    const offset = now - clock.now();
    const add = (frame: CanFrame, isSent: boolean): void => {
      this.traffic.add(frame, isSent, clock.now() + offset);
      this.recent.add(frame);
    };
    this.traffic.skipGap(now);
    this.readings?.skipGap(now);
    const unsubscribe = connection.subscribe({
      filters: [ANY_FRAME],
      receive(frame) {
        if (!frame.echo) add(frame, false);
      },
      sent: (frame) => add(Object.assign(copyFrame(frame), { echo: true }), true),
    });
    connection.start();
    this.watching = { unsubscribe, idle: setTimeout(() => this.sleep(), IDLE_MS).unref() };
  }

  sleep(): void {
    this.watching?.unsubscribe();
    clearTimeout(this.watching?.idle);
    this.watching = undefined;
    this.hasSlept = true;
  }

  clear(): void {
    this.id = randomUUID();
    this.traffic = new Traffic(performance.now());
    this.recent = new Ring(FRAMES_KEPT);
    this.readings = undefined;
  }

  snapshot(processor: FrameProcessor | undefined, wishes: Wishes): Routes["monitor"]["reply"] {
    const { connection, traffic, recent, busId, hasSlept } = this;
    this.hasSlept = false;
    const now = performance.now();
    const { bitrate, channel } = connection.configuration;
    const since = Math.min(wishes.since, recent.next);
    const { items: frames, missed } = recent.since(since);
    const readings = processor && this.readingsFor(processor);
    const fresh = readings?.since(since) ?? [];
    const opened = new Map(wishes.expanded.map((id) => [id, [] as Reading[]]));
    if (opened.size > 0) for (const reading of fresh) opened.get(rowIdOf(reading))?.push(reading);
    const transported = [...(readings?.transported.rows ?? [])].filter(([key]) => !traffic.rows.has(key));
    const rows = [...traffic.rows, ...transported].map(([, row]): MonitorRow => {
      const own = opened.get(row.id);
      return {
        ...summarise(row, now),
        name: readings?.nameOf(row.frame),
        values: own && readings?.valuesOf(row.id, row.frame, own),
        flips: own && Array.from({ length: row.frame.data.length * 8 }, (_, bit) => row.flips[bit] ?? 0),
      };
    });
    const name = /^[\w.-]+$/.test(channel) ? channel : "can0";
    return {
      ...{ busId, session: this.id, hasSlept, next: recent.next, time: wallClock(), missed, bitrate, rows },
      databaseVersion: processor && versionOf(processor),
      report: connection.report(),
      bitsPerSecond: traffic.bitsPerSecond(now),
      unlisted: traffic.unlisted,
      trace: wishes.trace
        ? frames.map((frame) => formatCandumpLine(frame, frame.timestamp ?? 0, name))
        : undefined,
      points: processor && plotPoints(fresh, wishes.plotted),
    };
  }

  private readingsFor(processor: FrameProcessor): MonitorReadings {
    if (this.readings?.processor !== processor) this.readings = new MonitorReadings(processor, this.recent);
    return this.readings;
  }
}

function summarise(row: TrafficRow, now: number): MonitorRow {
  const { id, frame, count, changedAt, isSent } = row;
  const joined = "reassembled" in frame;
  const marks = Object.entries({ tx: isSent, FD: frame.fd, RTR: frame.rtr, joined }).flatMap(
    ([mark, isSet]) => (isSet ? [mark] : []),
  );
  const changed = changedAt.flatMap((time, index) => (now - time < CHANGE_SHOWN_MS ? [index] : []));
  return {
    id,
    marks,
    rate: currentRate(row, now),
    count,
    ageMs: Math.max(0, Math.round(now - row.seenAt)),
    data: frame.rtr ? "" : frame.data.toString("hex"),
    changed,
  };
}
