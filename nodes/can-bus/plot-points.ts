import type { Reading } from "../../src/readings/reading";
import type { PlotPoint, PlottedSignal } from "../api";
import { rowIdOf, shownName } from "./monitor-readings";

/** Of the points within this time, only the lowest and the highest are kept. So no spike is lost. */
const BUCKET_MS = 20;

function addPoint(points: PlotPoint[], point: PlotPoint): void {
  const bucketOf = ([time]: PlotPoint): number => Math.floor(time / BUCKET_MS);
  const [a, b] = points.slice(-2);
  if (!a || !b || bucketOf(a) !== bucketOf(point)) return void points.push(point);
  const [low, , high] = [a, b, point].sort((one, other) => one[1] - other[1]) as [
    PlotPoint,
    PlotPoint,
    PlotPoint,
  ];
  points.splice(-2, 2, ...(low[0] <= high[0] ? [low, high] : [high, low]));
}

function numberIn(reading: Reading, shown: string): number {
  const name = reading.names.find((each) => shownName(reading, each) === shown);
  const value = name === undefined ? undefined : reading.value(name);
  return typeof value === "number" || typeof value === "bigint" ? Number(value) : NaN;
}

/** The values of each of the signals in these readings. */
export function plotPoints(readings: readonly Reading[], signals: PlottedSignal[]): PlotPoint[][] {
  if (signals.length === 0) return [];
  const all = signals.map((signal) => ({ ...signal, points: [] as PlotPoint[] }));
  for (const reading of readings) {
    const rowId = rowIdOf(reading);
    for (const { id, name, points } of all) {
      const number = id === rowId ? numberIn(reading, name) : NaN;
      if (Number.isFinite(number)) addPoint(points, [reading.time, number]);
    }
  }
  return all.map(({ points }) => points);
}
