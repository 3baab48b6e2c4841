import { joinParts } from "../../editor/describe";
import { button, download, element, icon, t } from "../../editor/dom";
import { timeOfDay } from "./plot-axes";

const MOST_LINES = 100_000;
const LINE_HEIGHT = 15;

function idOf(line: string): string {
  return line.slice(line.indexOf(" ", line.indexOf(" ") + 1) + 1, line.indexOf("#"));
}

function shownLine(line: string): string {
  const [, seconds, id = "", data = "", sent] = /^\((.+)\) \S+ (\w+)#(?:#.)?(\w*)( T)?$/.exec(line) ?? [];
  const bytes = data.startsWith("R") ? "RTR" : data.replace(/..(?!$)/g, "$& ");
  return `${timeOfDay(Number(seconds) * 1000)} ${sent ? "→" : " "}${id} ${bytes}`;
}

/** Every frame in order, as lines of a candump log. Only those in sight are on the page. */
export class Trace {
  private readonly facts = element("span", "can-hint");
  private readonly text = element("pre");
  private readonly spacer = element("div", "", this.text);
  private readonly scroller = element("div", "can-trace-lines", this.spacer);
  private readonly save = button(icon("download"), ` ${t("monitor.save")}`);
  private readonly allHidden = element("div", "can-hint can-monitor-notice");
  readonly view = element(
    "div",
    "can-trace",
    element("div", "can-monitor-bar", this.save, this.facts),
    this.allHidden,
    this.scroller,
  );
  private lines: string[] = [];
  /** Those that pass the filter. A pause keeps them as they are. */
  private shown: string[] = [];
  private frozen: string[] | undefined;
  private gaps = 0;
  private isCut = false;
  /** It shows the newest lines as they come, until the user scrolls away from them. */
  private isFollowing = true;
  private scrolledTo: number | undefined;

  constructor(private readonly passes: (id: string) => boolean) {
    this.scroller.on("scroll", ({ currentTarget: { scrollTop, clientHeight, scrollHeight } }) => {
      // A scroll of our own is told later, when more lines may have come.
      if (scrollTop !== this.scrolledTo)
        this.isFollowing = scrollTop + clientHeight >= scrollHeight - LINE_HEIGHT;
      this.drawLines();
    });
    this.save.on("click", () => {
      const stamp = new Date().toISOString().slice(0, 19).replace(/\D/g, "");
      download(`trace-${stamp}.log`, `${this.shown.join("\n")}\n`);
    });
  }

  clear(): void {
    this.lines = [];
    this.frozen = this.frozen && [];
    this.gaps = 0;
    this.isCut = false;
    this.changeFilter();
  }

  setPaused(isPaused: boolean): void {
    this.frozen = isPaused ? [...this.lines] : undefined;
    this.refilter();
  }

  /** Other lines take the place of those that were being read. */
  changeFilter(): void {
    this.isFollowing = true;
    this.refilter();
  }

  private refilter(): void {
    this.shown = this.passing(this.frozen ?? this.lines);
    this.draw();
  }

  take(lines: readonly string[], hasGap: boolean): void {
    if (hasGap && this.lines.length > 0) this.gaps++;
    for (const line of lines) this.lines.push(line);
    const isFull = this.lines.length > MOST_LINES;
    // A tenth at a time, so that it is seldom done.
    const dropped = isFull ? this.lines.splice(0, this.lines.length - MOST_LINES * 0.9) : [];
    this.isCut ||= isFull;
    if (this.frozen) return;
    for (const line of this.passing(lines)) this.shown.push(line);
    const goneCount = this.shown.splice(0, this.passing(dropped).length).length;
    if (goneCount > 0) this.scrollTo((this.scroller.scrollTop() ?? 0) - goneCount * LINE_HEIGHT);
    this.draw();
  }

  draw(): void {
    const { length } = this.shown;
    this.save.prop("disabled", length === 0);
    this.facts.text(
      joinParts([
        t("monitor.frames", { count: length }),
        this.isCut && t("monitor.cut"),
        this.gaps > 0 && t("monitor.gaps", { count: this.gaps }),
      ]),
    );
    this.spacer.height(length * LINE_HEIGHT);
    const isAllHidden = length === 0 && (this.frozen ?? this.lines).length > 0;
    this.allHidden.text(isAllHidden ? t("monitor.noMatch") : "");
    if (this.isFollowing) this.scrollTo(length * LINE_HEIGHT);
    this.drawLines();
  }

  private scrollTo(top: number): void {
    this.scrolledTo = this.scroller.scrollTop(top).scrollTop();
  }

  private drawLines(): void {
    const first = Math.floor((this.scroller.scrollTop() ?? 0) / LINE_HEIGHT);
    const inSight = this.shown.slice(
      first,
      first + Math.ceil((this.scroller.height() ?? 0) / LINE_HEIGHT) + 1,
    );
    this.text.css("top", first * LINE_HEIGHT).text(inSight.map(shownLine).join("\n"));
  }

  private passing(lines: readonly string[]): string[] {
    const verdicts = new Map<string, boolean>();
    return lines.filter((line) => {
      const id = idOf(line);
      return verdicts.get(id) ?? verdicts.set(id, this.passes(id)).get(id);
    });
  }
}
