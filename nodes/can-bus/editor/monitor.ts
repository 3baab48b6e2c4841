import type { Failure, Routes } from "../../api";
import { forgetChoice, offerConfigs, type RunningConfig, runningConfigs } from "../../editor/config-choice";
import { defineSignal } from "../../editor/define-signal";
import { button, element, iconButton, pause, t, textInput, toggleButton, valueOf } from "../../editor/dom";
import { ask, describe, failure, type KnownDatabase, latestOnly } from "../../editor/server";
import { databaseFor } from "./decoding-database";
import { MonitorFooter } from "./monitor-footer";
import type { RowView } from "./monitor-row";
import { MonitorTable } from "./monitor-table";
import { Plot } from "./plot";
import { SendForm } from "./send-form";
import { keepButtonInSight } from "./sidebar-button";
import { Trace } from "./trace";

type Snapshot = Routes["monitor"]["reply"];

const TAB_ID = "can-monitor";
/** The editor asks, so the bus's speed has no say in how many updates there are. */
const UPDATE_MS = 200;
const RETRY_MS = 1000;

/** The "CAN" sidebar tab. It asks the runtime only while it can be seen. */
class Monitor {
  private readonly busChoice = element("select", "can-monitor-bus").attr("title", t("label.bus"));
  private readonly databaseChoice = element("select", "can-monitor-database").attr(
    "title",
    t("label.database"),
  );
  private readonly notice = element("div", "can-hint can-monitor-notice");
  private readonly plot = new Plot();
  private readonly table = new MonitorTable({
    opened: (row) => void this.decodeIfStill(row),
    plot: (signal, latest, ageMs, isOn) =>
      isOn ? this.plot.add(signal, latest, ageMs) : this.plot.remove(signal),
    isPlotted: (signal) => this.plot.has(signal),
    define: ({ id, data }, layout) =>
      defineSignal({
        database: this.database?.nodeId ?? "",
        bus: this.bus?.id ?? "",
        frameId: id,
        size: data.length / 2,
        layout,
      }),
    defineHint: () =>
      this.database ? t("monitor.defineIn", { database: this.database.label }) : t("monitor.defineInNew"),
  });
  private readonly trace = new Trace((id) => this.table.passes(id));
  private readonly sendForm = new SendForm();
  private readonly footer = new MonitorFooter();
  private bus: RunningConfig | undefined;
  private database: RunningConfig | undefined;
  private readonly viewer = Math.random().toString(36).slice(2);
  private busId: string | undefined;
  /** Where the last reply ended. */
  private place: { session: string; since: number } | undefined;
  private describedVersion: string | undefined;
  /** Rises when replies that are on their way no longer count. */
  private clears = 0;
  private isInView = false;
  private isPaused = false;
  private isRunning = false;
  private isTracing = false;
  private wantsClear = false;
  readonly view: JQuery;

  constructor() {
    const filter = textInput(t("monitor.filterTip"), "", t("monitor.filter")).on("input", () => {
      this.table.setFilter(valueOf(filter));
      this.trace.changeFilter();
    });
    const steady = toggleButton("eye-slash", t("monitor.hideSteady"), (isOn) => this.table.hideSteady(isOn));
    const hold = toggleButton("pause", t("monitor.pause"), (isOn) => this.setPaused(isOn)).addClass(
      "can-monitor-pause",
    );
    const clear = iconButton("trash", t("monitor.clear")).on("click", () => {
      this.wantsClear = true;
      this.footer.clear();
      this.clear();
    });
    const views = {
      table: this.table.view,
      plot: this.plot.view,
      trace: this.trace.view,
      send: this.sendForm.view,
    };
    this.view = element(
      "div",
      "can-monitor",
      element("div", "can-monitor-bar", this.busChoice, this.databaseChoice, hold, clear),
      element("div", "can-monitor-bar", this.viewChoice(views), filter, steady),
      this.notice,
      ...Object.values(views),
      this.footer.view,
    );
    const observer = new IntersectionObserver((entries) => {
      this.isInView = entries.at(-1)?.isIntersecting ?? false;
      void this.run();
    });
    this.view.each((_, view) => observer.observe(view));
    this.busChoice.add(this.databaseChoice).on("change", () => this.followChoices());
    document.addEventListener("visibilitychange", () => void this.run());
  }

  private viewChoice(views: Record<string, JQuery>): JQuery {
    const buttons = Object.entries(views).map(([name, view], index) => {
      const made = button(t(`monitor.views.${name}`))
        .addClass("toggle")
        .toggleClass("selected", index === 0);
      view.prop("hidden", index > 0);
      return made.on("click", () => {
        for (const each of Object.values(views)) each.prop("hidden", each !== view);
        made.addClass("selected").siblings().removeClass("selected");
        this.isTracing ||= name === "trace";
        for (const row of this.table.expanded) row.showPlotted();
        this.plot.draw();
        this.trace.draw();
      });
    });
    return element("span", "button-group can-monitor-views", ...buttons);
  }

  private setPaused(isPaused: boolean): void {
    this.isPaused = isPaused;
    this.plot.setPaused(isPaused);
    this.trace.setPaused(isPaused);
  }

  /** The old figures are of another bus, or of this one with other settings. */
  private beginAfresh(): void {
    this.wantsClear = false;
    this.busId = undefined;
    this.footer.reset();
    this.clear();
  }

  private clear(): void {
    this.place = undefined;
    this.clears++;
    for (const view of [this.table, this.plot, this.trace]) view.clear();
  }

  // It goes on asking while paused, so that the plot and the trace miss nothing.
  private async run(): Promise<void> {
    if (this.isRunning) return;
    for (this.isRunning = true; this.isInView && !document.hidden;) {
      this.followChoices();
      const { clears } = this;
      const plotted = this.plot.signals;
      const reply = await this.ask(plotted);
      if (clears === this.clears) this.take(reply, plotted);
      await pause("error" in reply ? RETRY_MS : UPDATE_MS);
    }
    this.isRunning = false;
  }

  private followChoices(): void {
    const bus = this.bus?.id;
    const database = this.database?.id;
    this.bus = offerConfigs(this.busChoice, runningConfigs("can-bus"));
    if (bus !== this.bus?.id) forgetChoice(this.databaseChoice);
    const databases = runningConfigs("can-dbc");
    const usual = databaseFor(this.bus, databases)?.id ?? "";
    this.database = offerConfigs(this.databaseChoice, databases, t("monitor.noDatabase"), usual);
    this.sendForm.setTarget(this.bus, this.database?.id ?? "");
    if (bus !== this.bus?.id) this.beginAfresh();
    if (bus !== this.bus?.id || database !== this.database?.id) this.plot.remove();
  }

  private ask(plotted: Plot["signals"]): Promise<Snapshot | Failure> {
    if (!this.bus) return Promise.resolve(failure(t("monitor.noBus")));
    const expanded = this.table.expanded.map(({ row }) => row.id);
    const clear = this.wantsClear;
    this.wantsClear = false;
    const choices = { viewer: this.viewer, bus: this.bus.id, database: this.database?.id ?? "" };
    return ask("monitor", { ...choices, ...this.place, expanded, clear, plotted, trace: this.isTracing });
  }

  private take(reply: Snapshot | Failure, plotted: Plot["signals"]): void {
    if ("error" in reply) {
      this.footer.show(undefined);
      this.notice.text(reply.error.message);
      if (!this.isPaused) this.table.update([], undefined);
      return;
    }
    if (reply.busId !== (this.busId ?? reply.busId)) this.beginAfresh();
    this.busId = reply.busId;
    this.footer.show(reply);
    const hasGap = reply.hasSlept || reply.missed > 0 || reply.session !== this.place?.session;
    this.place = { session: reply.session, since: reply.next };
    this.plot.take(plotted, reply.points ?? [], reply.time, hasGap);
    this.trace.take(reply.trace ?? [], hasGap);
    this.followDatabase(reply.databaseVersion);
    if (this.isPaused) this.table.showFlips(reply.rows);
    else this.table.update(reply.rows, reply.session);
    this.notice.text(this.table.isEmpty ? t(this.isPaused ? "monitor.paused" : "monitor.quiet") : "");
  }

  private readonly takeDatabase = latestOnly((result: KnownDatabase | Failure | undefined) => {
    const messages = result && "database" in result ? result.database.messages : [];
    this.table.setMessages(messages);
    this.sendForm.setMessages(messages);
    for (const row of this.table.expanded) void this.decodeIfStill(row);
  });

  private followDatabase(version: string | undefined): void {
    if (version === this.describedVersion) return;
    this.describedVersion = version;
    this.takeDatabase(
      this.database && version ? describe({ id: this.database.id }) : Promise.resolve(undefined),
    );
  }

  /** A row that gets no updates, in a pause or because its id has gone, is decoded from what it shows. */
  private async decodeIfStill(view: RowView): Promise<void> {
    const { id, data, marks, count } = view.row;
    if (!this.database || (!this.isPaused && count > 0) || marks.includes("RTR")) return;
    const reply = await ask("decode", {
      database: { id: this.database.id },
      frame: JSON.stringify({ id, data }),
    });
    if ("values" in reply) view.showValues(reply.values);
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
  keepButtonInSight(TAB_ID);
}

export function removeMonitorTab(): void {
  RED.sidebar.removeTab(TAB_ID);
}
