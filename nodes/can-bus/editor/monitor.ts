import type { Failure, MonitorRow, Routes } from "../../api";
import { button, element, fillSelect, icon, t, valueOf } from "../../editor/dom";
import { configLabel } from "../../editor/form";
import { ask, failure } from "../../editor/server";
import { MonitorFooter } from "./monitor-footer";
import { RowView } from "./monitor-row";

const TAB_ID = "can-monitor";
/** The editor asks, so the bus's speed has no say in how many updates there are. */
const UPDATE_MS = 200;
const RETRY_MS = 1000;

function configChoices(type: string): [string, string][] {
  const choices: [string, string][] = [];
  RED.nodes.eachConfig((node: { id?: string; type?: string }) => {
    if (node.type === type && node.id) choices.push([node.id, configLabel(node.id)]);
    return true;
  });
  return choices;
}

/** Keeps the choice while it exists, and otherwise takes the first. */
function offer(select: JQuery, choices: [string, string][]): void {
  const key = JSON.stringify(choices);
  if (select.data("choices") === key) return;
  const kept = select.data("isChosen") ? choices.find(([id]) => id === valueOf(select)) : undefined;
  fillSelect(select, choices, (kept ?? choices[0])?.[0] ?? "").data("choices", key);
}

/** The "CAN" sidebar tab. It asks the runtime only while it can be seen. */
class Monitor {
  private readonly bus = element("select", "can-monitor-bus").attr("title", t("label.bus"));
  private readonly database = element("select", "can-monitor-database").attr("title", t("label.database"));
  private readonly filter = element("input").attr({ type: "text", placeholder: t("monitor.filter") });
  private readonly list = element("div", "can-monitor-list");
  private readonly notice = element("div", "can-hint can-monitor-notice");
  private readonly footer = new MonitorFooter();
  private readonly rows = new Map<string, RowView>();
  private isInView = false;
  private isPaused = false;
  private isRunning = false;
  private wantsClear = false;
  readonly view: JQuery;

  constructor() {
    const pause = button(icon("pause"))
      .addClass("can-monitor-pause toggle")
      .attr("title", t("monitor.pause"));
    const clear = button(icon("trash")).attr("title", t("monitor.clear"));
    const choices = element("div", "can-monitor-bar", this.bus, this.database);
    const tools = element("div", "can-monitor-bar", this.filter, pause, clear);
    this.view = element("div", "can-monitor", choices, tools, this.notice, this.list, this.footer.view);

    this.bus.add(this.database).on("change", ({ target }) => {
      $(target).data("isChosen", true);
      this.showRows([]);
    });
    this.filter.on("input", () => {
      this.applyFilter();
    });
    clear.on("click", () => {
      this.wantsClear = true;
      this.showRows([]);
    });
    pause.on("click", () => {
      this.isPaused = !this.isPaused;
      pause.toggleClass("selected", this.isPaused).attr("aria-pressed", String(this.isPaused));
    });
    const observer = new IntersectionObserver((entries) => {
      this.isInView = entries.at(-1)?.isIntersecting ?? false;
      void this.run();
    });
    this.view.each((_, view) => {
      observer.observe(view);
    });
    document.addEventListener("visibilitychange", () => void this.run());
  }

  // It goes on asking while paused, so that the runtime goes on counting.
  private async run(): Promise<void> {
    if (this.isRunning) return;
    this.isRunning = true;
    while (this.isInView && !document.hidden) {
      const bus = this.chosenBus();
      const reply = await this.ask(bus);
      if (!this.isPaused && bus === valueOf(this.bus)) this.show(reply);
      await new Promise((resolve) => window.setTimeout(resolve, "error" in reply ? RETRY_MS : UPDATE_MS));
    }
    this.isRunning = false;
  }

  private chosenBus(): string {
    offer(this.bus, configChoices("can-bus"));
    offer(this.database, [...configChoices("can-dbc"), ["", t("monitor.noDatabase")]]);
    return valueOf(this.bus);
  }

  private ask(bus: string): Promise<Routes["monitor"]["reply"] | Failure> {
    if (!bus) return Promise.resolve(failure(t("monitor.noBus")));
    const expanded = [...this.rows.values()].filter((row) => row.isExpanded).map((row) => row.id);
    const clear = this.wantsClear;
    this.wantsClear = false;
    return ask("monitor", { bus, database: valueOf(this.database), expanded, clear });
  }

  private show(reply: Routes["monitor"]["reply"] | Failure): void {
    const snapshot = "error" in reply ? undefined : reply;
    this.notice.text(
      "error" in reply ? reply.error.message : reply.rows.length === 0 ? t("monitor.quiet") : "",
    );
    this.footer.show(snapshot);
    this.showRows(snapshot?.rows ?? []);
  }

  private showRows(rows: MonitorRow[]): void {
    const present = new Set(rows.map(({ id }) => id));
    for (const [id, { view }] of this.rows) if (!present.has(id) && this.rows.delete(id)) view.remove();
    let previous: RowView | undefined;
    // Standard ids first, each kind in rising order.
    for (const row of rows.sort((a, b) => a.id.length - b.id.length || (a.id < b.id ? -1 : 1))) {
      let view = this.rows.get(row.id);
      if (!view) {
        this.rows.set(row.id, (view = new RowView(row.id)));
        if (previous) previous.view.after(view.view);
        else this.list.prepend(view.view);
      }
      view.update(row);
      previous = view;
    }
    this.applyFilter();
  }

  private applyFilter(): void {
    const query = valueOf(this.filter).trim().toLowerCase();
    for (const row of this.rows.values()) row.filter(query);
  }
}

export function addMonitorTab(): void {
  const tab = {
    id: TAB_ID,
    label: "CAN",
    name: t("monitor.name"),
    iconClass: "fa fa-exchange",
    enableOnEdit: true,
    pinned: true,
    content: new Monitor().view[0],
  };
  RED.sidebar.addTab(tab);
}

export function removeMonitorTab(): void {
  RED.sidebar.removeTab(TAB_ID);
}
