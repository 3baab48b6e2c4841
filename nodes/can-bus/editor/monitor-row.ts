import type { MonitorRow, ShownValue } from "../../api";
import { byteCells, valueCell } from "../../editor/describe";
import { element, icon, note, t } from "../../editor/dom";
import { Sparkline } from "./sparkline";

function rateText(rate: number): string {
  return rate === 0 ? "–" : `${rate < 9.95 ? rate.toFixed(1) : Math.round(rate)}/s`;
}

/** One id in the monitor. It touches the page only where something has changed. */
export class RowView {
  readonly view: JQuery;
  isExpanded = false;
  private readonly name = element("span", "can-name");
  private readonly marks = element("span", "can-summary");
  private readonly rate = element("span", "can-monitor-rate");
  private readonly count = element("span", "can-monitor-count");
  private readonly bytes = element("div", "can-monitor-bytes");
  private readonly values = element("div", "can-monitor-values").hide();
  private readonly signals = new Map<string, { cell: JQuery; plot: Sparkline }>();
  private readonly shown = new Map<JQuery, string>();
  private words = "";

  constructor(readonly id: string) {
    const arrow = icon("angle-right");
    const head = element(
      "div",
      "can-monitor-head",
      arrow,
      element("span", "can-id", id),
      this.name,
      this.marks,
      this.rate,
      this.count,
    );
    const summary = element("div", "can-monitor-summary", head, this.bytes).attr({
      role: "button",
      tabindex: 0,
      "aria-expanded": "false",
    });
    this.view = element("div", "can-monitor-row", summary, this.values);
    summary.on("click keydown", ({ type, key }) => {
      if (type === "keydown" && key !== "Enter") return;
      this.isExpanded = !this.isExpanded;
      summary.attr("aria-expanded", String(this.isExpanded));
      arrow.toggleClass("fa-angle-right", !this.isExpanded).toggleClass("fa-angle-down", this.isExpanded);
      this.values.toggle(this.isExpanded);
    });
  }

  filter(query: string): void {
    this.view.prop("hidden", !this.words.includes(query));
  }

  update({ name = "", marks, rate, count, data, changed, values }: MonitorRow): void {
    this.words = `0x${this.id} ${name}`.toLowerCase();
    if (this.isNew(this.name, name)) {
      this.name.text(name).attr("title", name);
      this.signals.clear();
      this.values.empty().append(name ? [] : note(t("monitor.undescribed")));
    }
    this.setText(this.marks, marks.join(" "));
    this.setText(this.rate, rateText(rate));
    this.setText(this.count, String(count));
    if (this.isNew(this.bytes, `${data} ${changed.join()}`))
      this.bytes.empty().append(byteCells(data, changed));
    for (const value of values ?? []) this.showValue(value);
  }

  private isNew(part: JQuery, content: string): boolean {
    const isNew = this.shown.get(part) !== content;
    this.shown.set(part, content);
    return isNew;
  }

  private setText(part: JQuery, text: string): void {
    if (this.isNew(part, text)) part.text(text);
  }

  private showValue(value: ShownValue): void {
    let signal = this.signals.get(value.name);
    if (!signal) {
      signal = { cell: element("span"), plot: new Sparkline() };
      this.signals.set(value.name, signal);
      this.values.append(
        element(
          "div",
          "",
          element("span", "can-name", value.name).attr("title", value.name),
          signal.cell,
          signal.plot.view,
        ),
      );
    }
    signal.cell.empty().append(valueCell(value));
    if (typeof value.value === "number") signal.plot.add(value.value);
  }
}
