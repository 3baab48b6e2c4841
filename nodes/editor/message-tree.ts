import type { MessageDescription, SignalDescription } from "../../src/signals/description/description";
import { idKeyOf } from "../../src/signals/description/message-id";
import { joinParts, labelsText, messageSummary, rangeText } from "./describe";
import { element, t, valueOf } from "./dom";
import { bestFirst, searchRank } from "./search-rank";

export interface TreeOptions {
  /** Puts something before a row's name, such as a check box. */
  decorate?(message: MessageDescription, signal?: SignalDescription): JQuery;
  onSelect?(message: MessageDescription, signal?: SignalDescription): void;
}

interface Row extends TreeItem {
  message: MessageDescription;
  signal?: SignalDescription;
}

// The tree widget builds every row that it is given, so large databases are narrowed by searching.
const MOST_MESSAGES = 500;
const MOST_OPENED = 12;

function signalWords(signal: SignalDescription): string {
  return [signal.name, signal.unit, signal.comment, ...Object.values(signal.labels ?? {})]
    .join("\n")
    .toLowerCase();
}

function messageWords(message: MessageDescription): string {
  return [message.name, `0x${idKeyOf(message)}`, message.id, message.transmitter, message.comment]
    .join("\n")
    .toLowerCase();
}

interface Match {
  message: MessageDescription;
  signals: readonly SignalDescription[];
  /** It is shown for the sake of its signals. */
  bySignal: boolean;
  rank: number;
}

function matchOf(message: MessageDescription, query: string): Match | undefined {
  if (query === "") return { message, signals: message.signals, bySignal: false, rank: 0 };
  const lowerCase = query.toLowerCase();
  const signalRank = ({ name }: SignalDescription): number => searchRank([name], query);
  const isWhole = messageWords(message).includes(lowerCase);
  const found = message.signals.filter((signal) => isWhole || signalWords(signal).includes(lowerCase));
  if (!isWhole && found.length === 0) return undefined;
  const ownRank = searchRank([message.name, idKeyOf(message)], query);
  const rank = found.reduce((best, signal) => Math.min(best, signalRank(signal)), ownRank);
  const bySignal = !isWhole || rank < ownRank;
  return { message, signals: bySignal ? bestFirst(found, signalRank) : found, bySignal, rank };
}

/** A searchable tree of messages and their signals. */
export class MessageTree {
  private readonly search = element("input").attr({ type: "text", placeholder: t("tree.search") });
  private readonly tree = element("div", "can-tree-list");
  private readonly footer = element("div", "can-hint");
  private messages: readonly MessageDescription[] = [];

  constructor(
    private readonly container: JQuery,
    private readonly options: TreeOptions,
  ) {
    container
      .addClass("can-tree")
      .append(element("div", "can-tree-search", this.search), this.tree, this.footer)
      .hide();
    this.search.searchBox({
      delay: 200,
      change: () => {
        this.render();
      },
    });
    // The widget itself only notices keys, and would miss a paste by mouse.
    this.search.on("input", () => this.search.trigger("keyup"));
    this.tree
      .treeList({ selectable: options.onSelect !== undefined })
      .on("treelistselect", (_event, row?: Partial<Row>) => {
        // The widget also fires this, without a row, when its data is replaced.
        if (row?.message) options.onSelect?.(row.message, row.signal);
      });
  }

  show(messages: readonly MessageDescription[] | undefined): void {
    this.messages = messages ?? [];
    this.container.toggle(messages !== undefined);
    this.render();
  }

  private render(): void {
    const query = valueOf(this.search).trim();
    const found = this.messages.flatMap((message) => matchOf(message, query) ?? []);
    const matches = bestFirst(found, ({ rank }) => rank);
    const rows = matches.slice(0, MOST_MESSAGES).map(({ message, signals, bySignal }, index) => {
      return this.messageRow(message, signals, bySignal && index < MOST_OPENED);
    });
    this.tree.treeList("data", rows);
    const hidden = matches.length - rows.length;
    this.footer.text(
      hidden > 0 ? t("tree.more", { count: hidden }) : matches.length === 0 ? t("tree.none") : "",
    );
  }

  private messageRow(
    message: MessageDescription,
    signals: readonly SignalDescription[],
    expanded: boolean,
  ): Row {
    const parts = [element("span", "can-id", idKeyOf(message)), element("span", "can-name", message.name)];
    const row: Row = { message, element: this.label(message, undefined, parts, messageSummary(message)) };
    const signalRow = (signal: SignalDescription): Row => {
      const summary = joinParts([signal.unit, rangeText(signal), labelsText(signal), signal.comment]);
      let built: JQuery | undefined;
      const build = (): JQuery =>
        (built ??= this.label(message, signal, [element("span", "can-name", signal.name)], summary));
      // Made when the widget first asks, which is when the message is opened.
      return {
        message,
        signal,
        get element(): JQuery {
          return build();
        },
      };
    };
    return { ...row, expanded, deferBuild: !expanded, children: signals.map(signalRow) };
  }

  private label(
    message: MessageDescription,
    signal: SignalDescription | undefined,
    parts: JQuery[],
    summary: string,
  ): JQuery {
    const before = this.options.decorate?.(message, signal);
    const title = signal ? summary : joinParts([summary, message.comment]);
    return element("span", "can-tree-row", before, ...parts, element("span", "can-summary", summary)).attr(
      "title",
      title,
    );
  }
}
