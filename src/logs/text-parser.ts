import { CanError } from "../base/errors";
import type { LineSplitter } from "../base/line-splitter";
import { isValid, LeftOut, type LineReader, type LineResult, type LogFrame, type Warn } from "./log-format";
import { Tally } from "./tally";

const NOT_UNDERSTOOD = new LeftOut("not understood and left out");

/** Feeds the lines of a text log to its format's reader, and counts those that it does not understand. */
export class TextParser {
  private readonly tally = new Tally("line", (text) => this.warn(text));
  private recent: LogFrame[] = [];

  constructor(
    private readonly reader: LineReader,
    private readonly lines: LineSplitter,
    /** That of the last line which has been read or passed over. */
    private lineNumber: number,
    private readonly warn: Warn,
  ) {}

  *push(text: string): Iterable<LogFrame[]> {
    const frames: LogFrame[] = [];
    for (const line of this.lines.push(text)) {
      const result = this.read(line);
      if (result instanceof LeftOut) this.tally.add(result.cause, this.lineNumber);
      else if (result !== "skipped") frames.push(result);
    }
    if (frames.length > 0) this.recent = frames;
    yield frames;
  }

  *end(): Iterable<LogFrame[]> {
    const line = this.lines.end();
    const result = this.read(line);
    const frame = result === "skipped" || result instanceof LeftOut ? undefined : result;
    const isCut =
      result === NOT_UNDERSTOOD || (frame && this.reader.mayBeCut?.(line ?? "", frame, this.recent));
    if (isCut) this.warn(`it is truncated: its last line (${this.lineNumber}) is incomplete and left out`);
    else if (this.reader.isUnfinished?.())
      this.warn("it is truncated, or still being written: its closing line is missing");
    if (!isCut && result instanceof LeftOut) this.tally.add(result.cause, this.lineNumber);
    if (!isCut && frame) yield [frame];
  }

  summarise(): void {
    this.tally.report();
  }

  private read(line: string | undefined): NonNullable<LineResult> {
    this.lineNumber++;
    const text = line?.trim();
    if (text === undefined || text === "") return text === "" ? "skipped" : NOT_UNDERSTOOD;
    try {
      const result = this.reader.read(text) ?? NOT_UNDERSTOOD;
      if (result === "skipped" || result instanceof LeftOut) return result;
      return isValid(result) && Number.isFinite(result.timestamp ?? 0) ? result : NOT_UNDERSTOOD;
    } catch (thrown) {
      if (thrown instanceof CanError && thrown.code === "CAN_INVALID_FRAME") return NOT_UNDERSTOOD;
      throw thrown;
    }
  }
}
