import iconv from "iconv-lite";
import { encodingOf } from "../base/encoding";
import { CanError } from "../base/errors";
import { LineSplitter } from "../base/line-splitter";
import {
  isValid,
  LeftOut,
  type LineReader,
  type LineResult,
  type LogFrame,
  type LogParser,
  type ReadContext,
  type TextFormat,
  type Warn,
} from "./log-format";
import { Tally } from "./tally";

const LONGEST_LINE = 16_384;
const NOT_UNDERSTOOD = new LeftOut("not understood and left out");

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
  private readonly tally = new Tally("line");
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
    this.tally.report(this.warn);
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

export function textOfHead(head: Buffer): string {
  return decoderFor(head)(head);
}

/** A parser for the first of the formats that knows this start of a file. */
export function openTextLog(
  head: Buffer,
  formats: readonly TextFormat[],
  context: ReadContext,
): LogParser | undefined {
  const text = textOfHead(head);
  const lines = new LineSplitter(text.includes("\r") && !text.includes("\n") ? "\r" : "\n", LONGEST_LINE);
  const normalised = text.replace(/\r\n?/g, "\n");
  for (const format of formats) {
    const reader = format.open(normalised, context);
    if (reader) return new TextParser(reader, decoderFor(head), lines, context.warn);
  }
  return undefined;
}
