import type { Splitter } from "../../base/chunk-splitter";
import { CanError, orError } from "../../base/errors";
import { LineSplitter } from "../../base/line-splitter";
import type { CanFrame } from "../frame";

const LONGEST_LINE = 1024;
const ONLY_BYTES = /^[0-9A-F\s]*$/;

/** A frame on each line. One that `parse` finds truncated may go on over lines that hold only bytes. */
export class TextSplitter implements Splitter<CanFrame> {
  private readonly lines = new LineSplitter(/[\r\n]/, LONGEST_LINE);
  private unfinished: { text: string; error: CanError } | undefined;

  /** In a stream, a last line without its line end may have lost bytes, and is an error. */
  constructor(
    private readonly parse: (text: string) => CanFrame,
    private readonly isStream: boolean,
  ) {}

  get isWaiting(): boolean {
    return this.lines.isWaiting || this.unfinished !== undefined;
  }

  push(chunk: Buffer): (CanFrame | CanError)[] {
    const results: (CanFrame | CanError)[] = [];
    for (const line of this.lines.push(chunk.toString("latin1"))) results.push(...this.read(line));
    return results;
  }

  end(): (CanFrame | CanError)[] {
    const line = this.lines.end();
    const isCut = this.isStream && line?.trim() !== "";
    const results = isCut
      ? [new CanError("CAN_TRUNCATED", "The stream stops inside a line")]
      : this.read(line);
    return [...results, ...this.giveUp()];
  }

  private giveUp(): CanError[] {
    const error = this.unfinished?.error;
    this.unfinished = undefined;
    return error ? [error] : [];
  }

  private read(line: string | undefined): (CanFrame | CanError)[] {
    if (line === undefined)
      return [
        ...this.giveUp(),
        new CanError("CAN_CORRUPT_DATA", `A line is longer than ${LONGEST_LINE} characters`),
      ];
    if (line.trim() === "") return [];
    const earlier = !this.unfinished || ONLY_BYTES.test(line) ? [] : this.giveUp();
    const text = this.unfinished ? `${this.unfinished.text} ${line.trim()}` : line;
    const result = orError(() => this.parse(text));
    this.unfinished =
      result instanceof CanError && result.code === "CAN_TRUNCATED" ? { text, error: result } : undefined;
    return this.unfinished ? earlier : [...earlier, result];
  }
}
