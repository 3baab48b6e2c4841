import iconv from "iconv-lite";
import { encodingOf } from "../base/encoding";
import { CanError } from "../base/errors";
import { checkHeader, checkLength } from "../frame/validity";
import { LineSplitter } from "../base/line-splitter";
import type { LineReader, LineResult, LogFrame, LogParser, TextFormat, Warn } from "./log-format";

const LONGEST_LINE = 16_384;

type Decode = (chunk: Buffer) => string;

/** All that matters in a log is ASCII, so only the wide encodings need decoding. */
function decoderFor(head: Buffer): Decode {
  const encoding = encodingOf(head, undefined, () => false);
  if (encoding === "windows-1252") return (chunk) => chunk.toString("latin1");
  const decoder = iconv.getDecoder(encoding);
  return (chunk) => decoder.write(chunk);
}

/** Feeds the lines of a text log to its format's reader, and counts those that it does not understand. */
class TextParser implements LogParser {
  private lineNumber = 0;
  private unknown = 0;
  private firstUnknown = 0;
  private recent: LogFrame[] = [];

  constructor(
    private readonly reader: LineReader,
    private readonly decode: Decode,
    private readonly lines: LineSplitter,
    private readonly warn: Warn,
  ) {}

  *push(chunk: Buffer): Iterable<LogFrame[]> {
    const frames: LogFrame[] = [];
    for (const line of this.lines.push(this.decode(chunk))) {
      const result = this.read(line);
      if (typeof result === "object") frames.push(result);
      else if (result === undefined && this.unknown++ === 0) this.firstUnknown = this.lineNumber;
    }
    if (frames.length > 0) this.recent = frames;
    yield frames;
  }

  *end(): Iterable<LogFrame[]> {
    const line = this.lines.end();
    const result = this.read(line);
    const isCut =
      result === undefined ||
      (typeof result === "object" && this.reader.mayBeCut?.(line ?? "", result, this.recent));
    if (isCut) this.warn(`it is truncated: its last line (${this.lineNumber}) is incomplete and left out`);
    else if (this.reader.isUnfinished?.())
      this.warn("it is truncated, or still being written: its closing line is missing");
    if (!isCut && typeof result === "object") yield [result];
  }

  summarise(): void {
    if (this.unknown === 0) return;
    this.warn(
      `${this.unknown} ${this.unknown === 1 ? "line is" : "lines are"} not understood and left out; the first is line ${this.firstUnknown}`,
    );
  }

  private read(line: string | undefined): LineResult {
    this.lineNumber++;
    const text = line?.trim();
    if (text === undefined || text === "") return text === "" ? "skipped" : undefined;
    try {
      const result = this.reader.read(text);
      if (typeof result !== "object") return result;
      checkHeader(result);
      checkLength(result);
      return Number.isFinite(result.timestamp ?? 0) ? result : undefined;
    } catch (thrown) {
      if (thrown instanceof CanError) return undefined;
      throw thrown;
    }
  }
}

/** A parser for the first of the formats that knows this start of a file. */
export function openTextLog(head: Buffer, formats: readonly TextFormat[], warn: Warn): LogParser | undefined {
  const text = decoderFor(head)(head);
  const lines = new LineSplitter(text.includes("\r") && !text.includes("\n") ? "\r" : "\n", LONGEST_LINE);
  const normalised = text.replace(/\r\n?/g, "\n");
  for (const format of formats) {
    const reader = format.open(normalised);
    if (reader) return new TextParser(reader, decoderFor(head), lines, warn);
  }
  return undefined;
}
