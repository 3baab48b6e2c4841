import { shortCount } from "../../../src/base/numbers";
import type { MonitorRow, PlottedSignal, ShownValue } from "../../api";
import type { Layout } from "../../editor/bit-span";
import { byteCells, valueCell } from "../../editor/describe";
import { button, element, t, toggleButton } from "../../editor/dom";
import { BitHeat } from "./bit-heat";

export interface RowListener {
  opened(row: RowView): void;
  /** `ageMs` is how long ago the latest value came. */
  plot(signal: PlottedSignal, latest: ShownValue, ageMs: number, isOn: boolean): void;
  isPlotted(signal: PlottedSignal): boolean;
  define(row: MonitorRow, layout: Layout): void;
  /** Says which database would get a new signal. */
  defineHint(): string;
}

interface SignalView {
  cell: JQuery;
  toggle: JQuery;
  latest: ShownValue;
  /** On the page's clock. */
  heardAt: number;
}

/** A row without a period is dimmed once its last frame is older. */
const NOTABLE_AGE_MS = 3000;

function periodText(rate: number): string {
  const period = 1000 / rate;
  return rate === 0 ? "–" : period.toFixed(period < 9.95 ? 1 : 0);
}

/** One id in the monitor. It touches the page only where something has changed. */
export class RowView {
  readonly view: JQuery;
  isExpanded = false;
  /** When its data last changed, on the page's clock. */
  changedAt = -Infinity;
  /** What the runtime had counted before it began afresh. */
  private countedBefore = 0;
  private readonly name = element("span", "can-name");
  private readonly marks = element("span", "can-summary");
  private readonly period = element("span", "can-monitor-period");
  private readonly counter = element("span", "can-monitor-count");
  private readonly bytes = element("span", "can-monitor-bytes");
  private readonly values = element("div", "can-monitor-values");
  private readonly details = element("div", "can-monitor-details", this.values).hide();
  private heat: BitHeat | undefined;
  private readonly signals = new Map<string, SignalView>();
  private readonly shown = new Map<JQuery, string>();

  constructor(
    public row: MonitorRow,
    private readonly listener: RowListener,
  ) {
    const title = element("span", "can-monitor-title", this.name, this.marks);
    const summary = element(
      "div",
      "can-monitor-summary",
      element("span", "can-id", row.id),
      title,
      this.period,
      this.counter,
      this.bytes,
    );
    summary.attr({ role: "button", tabindex: 0, "aria-expanded": "false" });
    this.view = element("div", "can-monitor-row", summary, this.details);
    summary.on("click keydown", ({ type, key }) => {
      if (type === "keydown" && key !== "Enter") return;
      this.isExpanded = !this.isExpanded;
      summary.attr("aria-expanded", String(this.isExpanded));
      this.details.toggle(this.isExpanded);
      if (this.isExpanded) listener.opened(this);
      this.showBits();
    });
  }

  get count(): number {
    return this.countedBefore + this.row.count;
  }

  /** The runtime has not been watching. Perhaps it counts from 0 again. */
  goQuiet(countsAfresh: boolean): void {
    if (countsAfresh) this.countedBefore = this.count;
    this.update({
      ...this.row,
      count: countsAfresh ? 0 : this.row.count,
      rate: 0,
      ageMs: Infinity,
      changed: [],
      flips: undefined,
    });
  }

  update(row: MonitorRow): void {
    const { name = "", marks, rate, data, changed, values } = row;
    if (row.count !== this.row.count && (changed.length > 0 || data !== this.row.data))
      this.changedAt = performance.now();
    this.row = row;
    if (this.isNew(this.name, name)) {
      this.name.text(name).attr("title", name);
      this.forgetValues();
    }
    this.setText(this.marks, marks.join(" "));
    this.setText(this.period, periodText(rate));
    this.setText(this.counter, shortCount(this.count));
    if (this.count >= 10_000) this.counter.attr("title", this.count);
    this.view.toggleClass("can-silent", rate === 0 && row.ageMs > NOTABLE_AGE_MS);
    if (this.isNew(this.bytes, `${data} ${changed.join()}`))
      this.bytes.empty().append(byteCells(data, changed));
    this.showValues(values ?? []);
    this.showBits();
  }

  /** For another database, or another version of it. */
  forgetValues(): void {
    this.signals.clear();
    this.heat = undefined;
    this.details.children().not(this.values.empty()).remove();
    const showBits = button(t("monitor.bits")).on("click", () => {
      showBits.remove();
      this.showBits(true);
    });
    if (this.row.name) this.details.append(showBits);
  }

  showValues(values: readonly ShownValue[]): void {
    for (const value of values) {
      const signal = { id: this.row.id, name: value.name };
      const shown = this.signals.get(value.name) ?? this.addSignal(signal, value);
      shown.latest = value;
      shown.heardAt = performance.now() - this.row.ageMs;
      shown.cell.empty().append(valueCell(value));
    }
    this.showPlotted();
  }

  showPlotted(): void {
    for (const [name, { toggle }] of this.signals) {
      const isPlotted = this.listener.isPlotted({ id: this.row.id, name });
      toggle.toggleClass("selected", isPlotted).attr("aria-pressed", String(isPlotted));
    }
  }

  private showBits(isAsked = false): void {
    if (!this.isExpanded || (this.row.name && !this.heat && !isAsked)) return;
    if (!this.heat)
      this.details.append((this.heat = new BitHeat((layout) => this.listener.define(this.row, layout))).view);
    this.heat.show(this.row.data, this.row.flips ?? [], this.row.count);
    this.heat.setHint(this.listener.defineHint());
  }

  private addSignal(signal: PlottedSignal, value: ShownValue): SignalView {
    const { name } = signal;
    const toggle = toggleButton("line-chart", t("monitor.plotSignal", { name }), (isOn) => {
      this.listener.plot(signal, parts.latest, performance.now() - parts.heardAt, isOn);
      this.showPlotted();
    });
    const parts: SignalView = { cell: element("span"), toggle, latest: value, heardAt: 0 };
    this.signals.set(name, parts);
    this.values.append(
      element("div", "", element("span", "can-name", name).attr("title", name), parts.cell, toggle),
    );
    return parts;
  }

  private isNew(part: JQuery, content: string): boolean {
    const isNew = this.shown.get(part) !== content;
    this.shown.set(part, content);
    return isNew;
  }

  private setText(part: JQuery, text: string): void {
    if (this.isNew(part, text)) part.text(text);
  }
}
