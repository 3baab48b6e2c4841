import type { MessageDescription } from "../../../src/signals/description/description";
import type { MonitorRow } from "../../api";
import { element, t } from "../../editor/dom";
import { type RowListener, RowView } from "./monitor-row";
import { rowFilter } from "./row-filter";

const MOST_ROWS = 4096;
/** In a narrow sidebar, so few rows can have two lines each, which leaves room for their names. */
const MOST_ROOMY_ROWS = 16;
/** A row counts as changing for this long. */
const CHANGING_MS = 10_000;

type Order = (a: RowView, b: RowView) => number;

/** Standard ids come first. */
const byId: Order = ({ row: a }, { row: b }) => a.id.length - b.id.length || (a.id < b.id ? -1 : 1);
/** Rounded as it is shown, so that rows do not swap places at every update. */
const periodOf = ({ row }: RowView): number => Number((1000 / row.rate).toPrecision(2)) || 0;

const ORDERS: Record<string, Order> = {
  id: byId,
  name: ({ row: a }, { row: b }) =>
    Number(!a.name) - Number(!b.name) || (a.name ?? "").localeCompare(b.name ?? ""),
  period: (a, b) => periodOf(a) - periodOf(b) || 0,
  count: (a, b) => b.count - a.count,
  data: (a, b) => Math.round((b.changedAt - a.changedAt) / 1000) || 0,
};

/** One row for each id. It is kept here, so it outlasts the times in which the runtime does not watch. */
export class MonitorTable {
  private readonly head = element("div", "can-monitor-head");
  private readonly list = element("div", "can-monitor-list");
  private readonly allHidden = element("div", "can-hint can-monitor-notice");
  readonly view = element("div", "can-monitor-table", this.head, this.allHidden, this.list);
  private readonly rows = new Map<string, RowView>();
  private placed: RowView[] = [];
  private sorting = { column: "id", sign: 1 };
  private signalNames = new Map<string, string>();
  private test = rowFilter("");
  private hidesSteady = false;
  private updatedAt = 0;
  private session: string | undefined;
  /** The last session that there was. */
  private counted: string | undefined;

  constructor(private readonly listener: RowListener) {
    for (const column of Object.keys(ORDERS)) {
      const title = element("span", `can-monitor-${column}`, t(`monitor.columns.${column}`));
      title
        .attr({ role: "button", tabindex: 0, title: t(`monitor.sort.${column}`) })
        .on("click keydown", ({ type, key }) => {
          if (type === "keydown" && key !== "Enter") return;
          this.sorting = { column, sign: this.sorting.column === column ? -this.sorting.sign : 1 };
          this.head.children().removeAttr("aria-sort");
          title.attr("aria-sort", this.sorting.sign > 0 ? "ascending" : "descending");
          this.arrange();
        });
      this.head.append(title);
    }
  }

  get isEmpty(): boolean {
    return this.rows.size === 0;
  }

  get expanded(): RowView[] {
    return [...this.rows.values()].filter((row) => row.isExpanded);
  }

  /** Whether the filter lets this id pass. */
  passes(id: string): boolean {
    const name = this.rows.get(id)?.row.name ?? "";
    return this.test({ id, names: this.signalNames.get(name) ?? name.toLowerCase() });
  }

  setFilter(text: string): void {
    this.test = rowFilter(text);
    this.arrange();
  }

  hideSteady(isOn: boolean): void {
    this.hidesSteady = isOn;
    this.arrange();
  }

  setMessages(messages: readonly MessageDescription[]): void {
    const namesOf = ({ name, signals }: MessageDescription): string =>
      [name, ...signals.map((each) => each.name)].join("\n").toLowerCase();
    this.signalNames = new Map(messages.map((message) => [message.name, namesOf(message)]));
    for (const row of this.rows.values()) row.forgetValues();
    this.arrange();
  }

  clear(): void {
    this.rows.clear();
    this.list.empty();
    this.placed = [];
    this.arrange();
  }

  /** In a pause, rows keep their bytes, but one that is opened needs to know which bits change. */
  showFlips(rows: readonly MonitorRow[]): void {
    for (const row of rows) {
      const view = row.flips && this.rows.get(row.id);
      if (view && !view.row.flips) view.update({ ...view.row, flips: row.flips });
    }
  }

  /** `session` changes when the runtime counts afresh, and is undefined while it cannot be asked. */
  update(rows: readonly MonitorRow[], session: string | undefined): void {
    for (const row of this.rows.values())
      if (session !== this.session) row.goQuiet(session !== undefined && session !== this.counted);
    this.session = session;
    this.counted = session ?? this.counted;
    this.updatedAt = performance.now();
    for (const row of rows) {
      if (!this.rows.has(row.id) && this.rows.size < MOST_ROWS)
        this.rows.set(row.id, new RowView(row, this.listener));
      this.rows.get(row.id)?.update(row);
    }
    this.arrange();
  }

  private arrange(): void {
    const { column, sign } = this.sorting;
    const rows = [...this.rows.values()];
    rows.sort((a, b) => sign * (ORDERS[column] ?? byId)(a, b) || byId(a, b));
    // Moving a row between a press and its release would swallow the click.
    const mayMove = rows.length !== this.placed.length || column === "id" || !this.list.is(":hover");
    if (mayMove && rows.some((row, index) => row !== this.placed[index]))
      this.list.append((this.placed = rows).map(({ view }) => view));
    this.view.toggleClass(
      "can-monitor-extended",
      rows.some(({ row }) => row.id.length > 3),
    );
    for (const { view, row, changedAt, isExpanded } of rows) {
      const isSteady = this.hidesSteady && !isExpanded && this.updatedAt - changedAt > CHANGING_MS;
      view.prop("hidden", isSteady || !this.passes(row.id));
    }
    this.view.toggleClass("can-monitor-roomy", rows.length <= MOST_ROOMY_ROWS);
    const isAllHidden = rows.length > 0 && rows.every(({ view }) => view.prop("hidden") === true);
    const cause = rows.some(({ row }) => this.passes(row.id)) ? "allSteady" : "noMatch";
    this.allHidden.text(isAllHidden ? t(`monitor.${cause}`) : "");
  }
}
