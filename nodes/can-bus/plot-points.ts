import type { Reading } from "../../src/readings/reading";
import type { PlotPoint, PlottedSignal } from "../api";
import { rowIdOf, shownName } from "./monitor-readings";

const BUCKET_MS = 20;

/** The lowest and the highest, so that no spike is lost, and the last, which holds until the next point. */
function essentialsOf(bucket: readonly PlotPoint[]): PlotPoint[] {
  let lowest: PlotPoint | undefined;
  let highest: PlotPoint | undefined;
  for (const point of bucket) {
    const [, value] = point;
    if (value === null) continue;
    if (value < (lowest?.[1] ?? Infinity)) lowest = point;
    if (value > (highest?.[1] ?? -Infinity)) highest = point;
  }
  return bucket.filter((point) => point === lowest || point === highest || point === bucket.at(-1));
}

function thinned(points: readonly PlotPoint[]): PlotPoint[] {
  const buckets: PlotPoint[][] = [];
  let current = NaN;
  for (const point of points) {
    const bucket = Math.floor(point[0] / BUCKET_MS);
    if (bucket !== current) buckets.push([]);
    current = bucket;
    buckets.at(-1)?.push(point);
  }
  return buckets.flatMap(essentialsOf);
}

/** Undefined if the reading is of another page or sender, and null if it says that the signal has no value. */
function numberIn(reading: Reading, shown: string): number | null | undefined {
  const isShown = (name: string): boolean => shownName(reading, name) === shown;
  const name = reading.names.find(isShown);
  if (name === undefined) return reading.cutOffNames.some(isShown) ? null : undefined;
  const value = reading.value(name);
  const number = typeof value === "number" || typeof value === "bigint" ? Number(value) : NaN;
  return Number.isFinite(number) ? number : null;
}

/** The values of each of the signals in these readings. */
export function plotPoints(readings: readonly Reading[], signals: PlottedSignal[]): PlotPoint[][] {
  if (signals.length === 0) return [];
  const all = signals.map((signal) => ({ ...signal, points: [] as PlotPoint[] }));
  for (const reading of readings) {
    const rowId = rowIdOf(reading);
    for (const { id, name, points } of all) {
      const number = id === rowId ? numberIn(reading, name) : undefined;
      if (number !== undefined) points.push([reading.time, number]);
    }
  }
  return all.map(({ points }) => thinned(points));
}
