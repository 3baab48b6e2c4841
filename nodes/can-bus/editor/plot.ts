import type { PlotPoint, PlottedSignal, ShownValue } from "../../api";
import { valueCell } from "../../editor/describe";
import { element, fillSelect, iconButton, note, t, valueOf } from "../../editor/dom";
import { pointsBetween, rangeOf, stepPath, ticksBetween, timeOfDay } from "./plot-axes";

const MOST_LANES = 8;
const WINDOWS_S = [10, 60, 300];
/** Five minutes at the most that the runtime gives. */
const MOST_POINTS = 45_000;
/** A value that is older is shown with its age. */
const NOTABLE_AGE_MS = 3000;
const LEFT = 48;
const RIGHT = 12;
const BOTTOM = 16;
const LEAST_HEIGHT = 90;

interface Lane {
  signal: PlottedSignal;
  /** For its unit and decimals. */
  sample: ShownValue;
  points: PlotPoint[];
  /** What was there when the monitor was paused. */
  frozen?: PlotPoint[];
  view: JQuery;
  reading: JQuery;
  picture: SVGElement;
}

function shape(tag: string, attributes: Record<string, string | number>, text = ""): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.textContent = text;
  return made;
}

function isSame(a: PlottedSignal, b: PlottedSignal): boolean {
  return a.id === b.id && a.name === b.name;
}

function readingAt(
  time: number,
  points: readonly PlotPoint[],
  { name, unit, decimals }: ShownValue,
): JQuery[] {
  const [heardAt = time, value = null] = points.findLast((point) => point[0] <= time) ?? [];
  if (value === null) return [element("span", "", "–")];
  const cell = valueCell({ name, value, unit, decimals });
  const ageMs = time - heardAt;
  if (ageMs < NOTABLE_AGE_MS) return [cell];
  return [cell, element("span", "can-hint", ` ${t("monitor.age", { seconds: Math.round(ageMs / 1000) })}`)];
}

/** The chosen signals over time, each with a scale of its own. They share the time axis and the cursor. */
export class Plot {
  private readonly window = fillSelect(
    element("select").attr("aria-label", t("monitor.window")),
    WINDOWS_S.map((seconds) => [String(seconds), t("monitor.last", { seconds })] as const),
    "10",
  );
  private readonly cursorTime = element("span", "can-id can-plot-time");
  private readonly hint = note(t("monitor.plotHint")).addClass("can-monitor-notice");
  private readonly area = element("div", "can-plot-lanes");
  readonly view = element(
    "div",
    "can-plot",
    element("div", "can-monitor-bar", this.window, this.cursorTime),
    this.hint,
    this.area,
  );
  private lanes: Lane[] = [];
  private end = 0;
  private pausedAt: number | undefined;
  private cursorX: number | undefined;

  constructor() {
    this.window.on("input", () => this.draw());
    this.area.on("pointermove pointerleave", ({ type, pageX = 0 }) => {
      this.cursorX = type === "pointermove" ? pageX - (this.area.offset()?.left ?? 0) : undefined;
      this.draw();
    });
  }

  get signals(): PlottedSignal[] {
    return this.lanes.map(({ signal }) => signal);
  }

  has(signal: PlottedSignal): boolean {
    return this.lanes.some((lane) => isSame(lane.signal, signal));
  }

  /** `sample` is the signal's latest value, and came `ageMs` ago. */
  add(signal: PlottedSignal, sample: ShownValue, ageMs: number): void {
    if (this.lanes.length >= MOST_LANES) {
      RED.notify(t("monitor.plotFull", { most: MOST_LANES }), "warning");
      return;
    }
    const hasValue = typeof sample.value === "number" && !sample.isAbsent;
    const points: PlotPoint[] = hasValue ? [[this.end - ageMs, Number(sample.value)]] : [];
    const reading = element("span", "can-plot-reading");
    const picture = shape("svg", {});
    const remove = iconButton("times", t("tree.remove")).on("click", () => this.remove(signal));
    const title = element(
      "div",
      "can-plot-title",
      element("span", "can-id", signal.id),
      element("b", "can-name", signal.name),
      reading,
      remove,
    );
    const view = element("div", "can-plot-lane", title).append(picture);
    this.lanes.push({ signal, sample, points, view, reading, picture });
    this.area.append(view);
    this.draw();
  }

  remove(signal?: PlottedSignal): void {
    for (const lane of this.lanes) if (!signal || isSame(lane.signal, signal)) lane.view.remove();
    this.lanes = this.lanes.filter((lane) => signal && !isSame(lane.signal, signal));
    this.draw();
  }

  clear(): void {
    for (const lane of this.lanes) {
      lane.points = [];
      lane.frozen &&= [];
    }
    this.draw();
  }

  setPaused(isPaused: boolean): void {
    this.pausedAt = isPaused ? this.end : undefined;
    for (const lane of this.lanes) lane.frozen = isPaused ? [...lane.points] : undefined;
  }

  /** `points` are those of `signals`, up to the runtime's `time`. After a gap, lines begin afresh. */
  take(
    signals: readonly PlottedSignal[],
    points: readonly PlotPoint[][],
    time: number,
    hasGap: boolean,
  ): void {
    if (time < this.end - 1000) this.clear();
    for (const lane of this.lanes) {
      if (hasGap) lane.points.push([this.end, null]);
      for (const point of points[signals.indexOf(lane.signal)] ?? []) lane.points.push(point);
      if (lane.points.length > MOST_POINTS * 1.1) lane.points = lane.points.slice(-MOST_POINTS);
    }
    this.end = time;
    if (this.pausedAt === undefined) this.draw();
  }

  draw(): void {
    this.hint.toggle(this.lanes.length === 0);
    if (!this.view.is(":visible")) return;
    const width = this.area[0]?.clientWidth ?? 0;
    const span = Number(valueOf(this.window)) * 1000;
    const end = this.pausedAt ?? this.end;
    const height = Math.max(LEAST_HEIGHT, Math.min(240, (this.area.height() ?? 0) / this.lanes.length - 28));
    const perMs = (width - LEFT - RIGHT) / span;
    const xOf = (time: number): number => width - RIGHT + (time - end) * perMs;
    const cursor =
      this.cursorX === undefined
        ? undefined
        : Math.max(end - span, Math.min(end, end + (this.cursorX - width + RIGHT) / perMs));
    this.cursorTime.text(end > 0 ? timeOfDay(cursor ?? end) : "");
    for (const lane of this.lanes) {
      const all = lane.frozen ?? lane.points;
      const points = pointsBetween(all, end - span, end);
      const [min, max] = rangeOf(points);
      const floor = height - BOTTOM;
      const yOf = (value: number): number => floor - ((value - min) / (max - min)) * (floor - 4);
      lane.reading.empty().append(readingAt(cursor ?? end, all, lane.sample));
      lane.picture.setAttribute("height", String(height));
      lane.picture.replaceChildren(
        ...ticksBetween(min, max, floor / 30).flatMap((tick) => [
          shape("path", { class: "can-plot-grid", d: `M${LEFT} ${yOf(tick)}H${width - RIGHT}` }),
          shape(
            "text",
            { x: LEFT - 4, y: yOf(tick) + 3, "text-anchor": "end" },
            Math.abs(tick) >= 1e7 ? tick.toExponential(1) : String(tick),
          ),
        ]),
        ...ticksBetween(-span / 1000, 0, width / 60).flatMap((tick) => [
          shape("path", { class: "can-plot-grid", d: `M${xOf(end + tick * 1000)} 0V${floor}` }),
          shape("text", { x: xOf(end + tick * 1000), y: height - 4, "text-anchor": "middle" }, `${tick} s`),
        ]),
        shape("path", { class: "can-plot-line", d: stepPath(points, xOf, yOf) }),
        shape("path", {
          class: "can-plot-cursor",
          d: cursor === undefined ? "" : `M${xOf(cursor)} 0V${floor}`,
        }),
      );
    }
  }
}
