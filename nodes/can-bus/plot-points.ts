import { getOwn } from "../../src/base/records";
import { type CanFrame, formatId } from "../../src/frame/frame";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { PlotPoint, PlottedSignal } from "../api";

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

/** The values of each of the signals in these frames. */
export function plotPoints(
  processor: FrameProcessor,
  frames: CanFrame[],
  signals: PlottedSignal[],
): PlotPoint[][] {
  const all = signals.map((signal) => ({ ...signal, points: [] as PlotPoint[] }));
  const ids = new Set(signals.map(({ id }) => id));
  for (const frame of frames) {
    const frameId = formatId(frame.id, frame.ext);
    const decoded = ids.has(frameId) ? processor.decode(frame, { notAvailable: true }) : undefined;
    for (const { id, name, points } of decoded ? all : []) {
      const value = id === frameId && !getOwn(decoded?.notAvailable, name) && getOwn(decoded?.signals, name);
      const number = typeof value === "number" || typeof value === "bigint" ? Number(value) : NaN;
      if (Number.isFinite(number)) addPoint(points, [frame.timestamp ?? 0, number]);
    }
  }
  return all.map(({ points }) => points);
}
