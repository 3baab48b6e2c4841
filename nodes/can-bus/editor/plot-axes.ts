import type { PlotPoint } from "../../api";

/** The arithmetic of a plot. It knows nothing of the page. */

/** Round values from `min` to `max`, about so many. */
export function ticksBetween(min: number, max: number, count: number): number[] {
  const rough = (max - min) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(min / step);
  const length = Math.min(Math.floor(max / step) - first + 1, count + 2) || 0;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

/** With some room around the values, also if all are the same. */
export function rangeOf(points: readonly PlotPoint[]): [min: number, max: number] {
  const values = points.flatMap(([, value]) => value ?? []);
  const min = values.reduce((a, b) => Math.min(a, b), values[0] ?? 0);
  const max = values.reduce((a, b) => Math.max(a, b), values[0] ?? 0);
  const room = (max - min) / 12 || Math.abs(max) / 100 || 1;
  return [min - room, max + room];
}

/** The points from `start` to `end`, with the values that hold at those two times. */
export function pointsBetween(points: readonly PlotPoint[], start: number, end: number): PlotPoint[] {
  const inside = points.filter(([time]) => time >= start && time <= end);
  const before = points.findLast(([time]) => time < start);
  const last = inside.at(-1) ?? before;
  if (!last) return [];
  const first: PlotPoint[] = before ? [[start, before[1]]] : [];
  return [...first, ...inside, [end, last[1]]];
}

/** An SVG path. Each value holds until the next, and null breaks the line. A pixel's points become one stroke. */
export function stepPath(
  points: readonly PlotPoint[],
  xOf: (time: number) => number,
  yOf: (value: number) => number,
): string {
  const parts: string[] = [];
  let column: { x: number; low: number; high: number; last: number } | undefined;
  const finish = (): void => {
    if (column) parts.push(`V${column.low}V${column.high}V${column.last}`);
  };
  for (const [time, value] of points) {
    const x = Math.round(xOf(time));
    const y = value === null ? NaN : Math.round(yOf(value) * 10) / 10;
    if (column?.x === x && !Number.isNaN(y)) {
      column = { x, low: Math.min(column.low, y), high: Math.max(column.high, y), last: y };
      continue;
    }
    finish();
    if (column) parts.push(`H${x}`);
    else if (!Number.isNaN(y)) parts.push(`M${x} ${y}`);
    column = Number.isNaN(y) ? undefined : { x, low: y, high: y, last: y };
  }
  finish();
  return parts.join("");
}

export function timeOfDay(time: number): string {
  const date = new Date(time);
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, "0")}`;
}
