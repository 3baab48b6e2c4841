import iconv from "iconv-lite";
import { encodingOf } from "../base/encoding";
import { LineSplitter } from "../base/line-splitter";
import { describeForeignLog } from "./foreign-logs";
import { FORMAT_NAMES, LOG_FORMATS } from "./formats";
import { invalidLog, type LogFrame, type LogParser, type ReadContext } from "./log-format";
import { TextParser } from "./text-parser";

const LONGEST_LINE = 16_384;
/** Enough text to tell a format by. */
const LEAST_HEAD = 32_768;

type Decode = (chunk: Buffer) => string;

/** All that matters in a log is ASCII, so only the wide encodings need decoding. */
function decoderFor(start: Buffer): Decode {
  const encoding = encodingOf(start, undefined, () => false);
  if (encoding === "windows-1252") return (chunk) => chunk.toString("latin1");
  const decoder = iconv.getDecoder(encoding);
  return (chunk) => decoder.write(chunk);
}

/** Reads a text log: passes over the blank lines at its start, and tells the format from what follows them. */
export class TextLog implements LogParser {
  private readonly decode: Decode;
  /** Both are counted, since only the text after them shows which one ends a line. */
  private readonly skipped = { "\n": 0, "\r": 0 };
  private head = "";
  private parser: TextParser | undefined;

  constructor(
    start: Buffer,
    private readonly context: ReadContext,
  ) {
    this.decode = decoderFor(start);
  }

  push(chunk: Buffer): Iterable<LogFrame[]> {
    const text = this.decode(chunk);
    if (this.parser) return this.parser.push(text);
    this.head += this.head === "" ? this.withoutBlankLines(text) : text;
    return this.head.length < LEAST_HEAD ? [[]] : this.open();
  }

  *end(): Iterable<LogFrame[]> {
    if (!this.parser) yield* this.open();
    yield* this.parser?.end() ?? [];
  }

  summarise(): void {
    this.parser?.summarise();
  }

  private withoutBlankLines(text: string): string {
    const rest = text.trimStart();
    for (const character of text.slice(0, text.length - rest.length))
      if (character === "\n" || character === "\r") this.skipped[character]++;
    return rest;
  }

  /** Takes the first of the formats that knows the head, and gives the head's frames. */
  private open(): Iterable<LogFrame[]> {
    const { head, context } = this;
    const lineEnd = head.includes("\r") && !head.includes("\n") ? "\r" : "\n";
    const normalised = head.replace(/\r\n?/g, "\n");
    for (const format of LOG_FORMATS.text) {
      const reader = format.open(normalised, context);
      if (!reader) continue;
      const linesBefore = this.skipped[lineEnd] || this.skipped["\n"] + this.skipped["\r"];
      this.parser = new TextParser(
        reader,
        new LineSplitter(lineEnd, LONGEST_LINE),
        linesBefore,
        context.warn,
      );
      return this.parser.push(head);
    }
    throw invalidLog(describeForeignLog(head, FORMAT_NAMES));
  }
}
