import type { Routes } from "../../api";
import { joinParts } from "../../editor/describe";
import { element, fillSelect, t, valueOf } from "../../editor/dom";

const BIT_RATES = [10, 20, 50, 100, 125, 250, 500, 800, 1000].map(
  (kilobits) => [String(kilobits * 1000), `${kilobits} kbit/s`] as const,
);
const ASSUMED_DATA_BIT_RATE = 2_000_000;

function droppedText({ countsDrops, dropped }: Routes["monitor"]["reply"]["report"]): string {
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
    "500000",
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

  show(snapshot: Routes["monitor"]["reply"] | undefined): void {
    this.view.toggle(snapshot !== undefined);
    if (!snapshot) return;
    const { report, bitrate, bitsPerSecond, unlisted } = snapshot;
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
        unlisted > 0 && t("monitor.unlisted", { unlisted }),
      ]),
    );
    this.problem.text(report.error?.message ?? "");
  }
}
