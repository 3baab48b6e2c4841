import { getOwn } from "../../../src/base/records";
import type {
  MessageDescription,
  RawRange,
  SignalDescription,
} from "../../../src/signals/description/description";
import { formatRanges, inRanges } from "../../../src/signals/description/multiplex";
import { PageIndex } from "../../../src/signals/description/pages";
import { idKeyOf } from "../../../src/signals/description/message-id";
import { joinParts, labelsText, messageSummary, rangeText } from "../../editor/describe";
import { element, fillSelect, note, t, valueOf } from "../../editor/dom";
import { bitGrid } from "./bit-grid";
import { selectorChoices } from "./bit-layout";

function signalFacts(signal: SignalDescription): JQuery {
  const {
    startBit,
    bitLength,
    endian = "big",
    format = "signed",
    factor = 1,
    offset = 0,
    scaling = 1,
  } = signal;
  const isScaled = factor !== 1 || offset !== 0 || scaling !== 1;
  const sum = `raw × ${factor}${offset ? ` ${offset < 0 ? "−" : "+"} ${Math.abs(offset)}` : ""}`;
  const facts = {
    layout: joinParts([t("facts.bits", { startBit, bitLength }), t(`facts.${endian}`), format]),
    value: isScaled ? (scaling === 1 ? sum : `${scaling} × (${sum})`) : "",
    range: [rangeText(signal), signal.unit].filter(Boolean).join(" "),
    labels: labelsText(signal),
    receivers: signal.receivers?.join(", "),
    comment: signal.comment,
  };
  const rows = Object.entries(facts).flatMap(([key, text]) =>
    text ? [element("dt", "", t(`facts.${key}`)), element("dd", "", text)] : [],
  );
  return element("div", "", element("b", "", signal.name), element("dl", "can-facts", ...rows));
}

/** One message: its facts, a choice for each selector, the bit layout, and the facts of one signal. */
export class MessageDetails {
  private readonly selected = new Map<string, number>();
  private readonly choices: Map<string, RawRange[]>;
  private readonly pages: PageIndex;

  constructor(
    private readonly container: JQuery,
    private readonly message: MessageDescription,
    private signal: SignalDescription | undefined,
    /** What the user can change of a signal. It stands below the signal's facts. */
    private readonly controlsOf?: (signal: SignalDescription) => JQuery | undefined,
  ) {
    this.choices = selectorChoices(message);
    this.pages = new PageIndex(message);
    for (const [name, runs] of this.choices) this.selected.set(name, runs[0]?.[0] ?? 0);
    if (signal) this.pages.selectFor(signal, this.selected);
    this.render();
  }

  private render(): void {
    const { message } = this;
    const present = new Set(this.pages.activeOn(this.selected));
    const active = message.signals.filter((signal) => present.has(signal));
    const facts = element("div", "can-signal-facts");
    const grid = bitGrid(message, active);
    const showSignal = (): void => {
      const { signal } = this;
      facts.empty();
      if (signal && active.includes(signal))
        facts.append(signalFacts(signal), this.controlsOf?.(signal) ?? []);
      grid.find(".can-grid-signal").each((_, block) => {
        block.classList.toggle("can-grid-chosen", $(block).data("signal") === this.signal);
      });
    };
    grid.on("click", ".can-grid-signal", ({ currentTarget }) => {
      this.signal = $(currentTarget as HTMLElement).data("signal") as SignalDescription;
      showSignal();
    });
    const title = element(
      "div",
      "can-tree-row",
      element("span", "can-id", idKeyOf(message)),
      element("b", "", message.name),
      element("span", "can-summary", messageSummary(message)),
    );
    const selectors = element("div", "can-selectors", ...active.map((signal) => this.selectorInput(signal)));
    this.container
      .empty()
      .append(title, message.comment ? note(message.comment) : [], selectors, grid, facts);
    showSignal();
  }

  private selectorInput({ name, labels }: SignalDescription): JQuery | undefined {
    const runs = this.choices.get(name);
    if (!runs) return undefined;
    const choices = runs.map((run) => {
      const label = run[0] === run[1] ? getOwn(labels, String(run[0])) : undefined;
      return [String(run[0]), joinParts([formatRanges([run]), label])] as const;
    });
    const current = runs.find((run) => inRanges([run], this.selected.get(name)))?.[0];
    const select = fillSelect(
      element("select"),
      [...choices, ["", t("grid.otherValue")]],
      String(current ?? ""),
    );
    select.on("change", () => {
      this.selected.set(name, valueOf(select) === "" ? NaN : Number(valueOf(select)));
      this.render();
    });
    return element("label", "", `${name} = `, select);
  }
}
