import type { Splitter } from "../../base/chunk-splitter";
import { CanError, orError } from "../../base/errors";
import { LineSplitter } from "../../base/line-splitter";
import type { CanFrame } from "../frame";

const LONGEST_LINE = 1024;
const ONLY_BYTES = /^[0-9A-F\s]*$/;

type Results = (CanFrame | CanError)[];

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

  push(chunk: Buffer): Results {
    const results: Results = [];
    for (const line of this.lines.push(chunk.toString("latin1"))) this.read(line, results);
    return results;
  }

  end(): Results {
    const results: Results = [];
    const line = this.lines.end();
    const isCut = this.isStream && line?.trim() !== "";
    if (isCut) results.push(new CanError("CAN_TRUNCATED", "The stream stops inside a line"));
    else this.read(line, results);
    this.giveUp(results);
    return results;
  }

  private giveUp(results: Results): void {
    if (this.unfinished) results.push(this.unfinished.error);
    this.unfinished = undefined;
  }

  private read(line: string | undefined, results: Results): void {
    if (line === undefined) {
      this.giveUp(results);
      results.push(new CanError("CAN_CORRUPT_DATA", `A line is longer than ${LONGEST_LINE} characters`));
      return;
    }
    if (line.trim() === "") return;
    if (this.unfinished && !ONLY_BYTES.test(line)) this.giveUp(results);
    const text = this.unfinished ? `${this.unfinished.text} ${line.trim()}` : line;
    const result = orError(() => this.parse(text));
    this.unfinished =
      result instanceof CanError && result.code === "CAN_TRUNCATED" ? { text, error: result } : undefined;
    if (!this.unfinished) results.push(result);
  }
}
