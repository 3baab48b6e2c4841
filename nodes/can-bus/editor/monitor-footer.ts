import type { Routes } from "../../api";
import { joinParts } from "../../editor/describe";
import { element, fillSelect, t, valueOf } from "../../editor/dom";

const BIT_RATES = [10, 20, 50, 100, 125, 250, 500, 800, 1000].map(
  (kilobits) => [String(kilobits * 1000), `${kilobits} kbit/s`] as const,
);
const ASSUMED_DATA_BIT_RATE = 2_000_000;

type Snapshot = Routes["monitor"]["reply"];
type Report = Snapshot["report"];

const USUAL_BIT_RATE = "500000";
const COUNTERS = ["received", "sent", "errorFrames", "dropped", "unsent"] as const;

function countedSince(report: Report, earlier: Report | undefined): Report {
  const counted = { ...report };
  for (const key of COUNTERS) counted[key] = Math.max(0, report[key] - (earlier?.[key] ?? 0));
  return counted;
}

function droppedText({ countsDrops, dropped }: Report): string {
  if (countsDrops) return t("monitor.dropped", { dropped });
  return dropped > 0 ? t("monitor.droppedAtLeast", { dropped }) : t("monitor.dropsUnknown");
}

/** The bus's state, load and counters. */
export class MonitorFooter {
  private readonly state = element("b");
  private readonly load = element("span");
  private readonly bitrate = fillSelect(
    element("select").attr("title", t("monitor.bitrateTip")),
    BIT_RATES,
    USUAL_BIT_RATE,
  );
  private readonly counters = element("div", "can-hint");
  private readonly problem = element("div", "can-error");
  readonly view = element(
    "div",
    "can-monitor-footer",
    element("div", "can-monitor-state", this.state, this.load, this.bitrate),
    this.counters,
    this.problem,
  ).hide();

  private latest: Snapshot | undefined;
  private atClear: Report | undefined;

  constructor() {
    this.bitrate.on("input", () => this.show(this.latest));
  }

  /** The counters begin again at 0. */
  clear(): void {
    this.atClear = this.latest?.report;
    this.show(this.latest);
  }

  /** For another bus, or the same with other settings. */
  reset(): void {
    this.atClear = undefined;
    fillSelect(this.bitrate, BIT_RATES, USUAL_BIT_RATE);
    this.show(undefined);
  }

  show(snapshot: Snapshot | undefined): void {
    this.latest = snapshot;
    this.view.toggle(snapshot !== undefined);
    if (!snapshot) return;
    const { bitrate, bitsPerSecond, unlisted } = snapshot;
    const report = countedSince(snapshot.report, this.atClear);
    const state =
      report.state === "connected" && report.controller !== "active" ? report.controller : report.state;
    this.state.text(t(`monitor.state.${state}`)).toggleClass("can-out-of-range", state !== "connected");
    if (bitrate !== undefined && valueOf(this.bitrate) !== String(bitrate))
      fillSelect(this.bitrate, BIT_RATES, String(bitrate));
    this.bitrate.prop("disabled", bitrate !== undefined);
    const load =
      bitsPerSecond.nominal / Number(valueOf(this.bitrate)) + bitsPerSecond.fast / ASSUMED_DATA_BIT_RATE;
    this.load.text(t("monitor.load", { percent: (load * 100).toFixed(1) }));
    this.counters.text(
      joinParts([
        t("monitor.counters", { received: report.received, sent: report.sent, errors: report.errorFrames }),
        droppedText(report),
        report.lagMs >= 1000 && t("monitor.behind", { seconds: Math.round(report.lagMs / 1000) }),
        report.unsent > 0 && t("monitor.unsent", { unsent: report.unsent }),
        this.atClear && t("monitor.sinceClear"),
        unlisted > 0 && t("monitor.unlisted", { unlisted }),
      ]),
    );
    this.problem.text(report.error?.message ?? "");
  }
}
