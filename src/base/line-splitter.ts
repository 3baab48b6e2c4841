/** Cuts a stream of text into lines, and never holds more than one line of bounded length. */
export class LineSplitter {
  private partial = "";
  private isTooLong = false;

  /** `separator` must match single characters. */
  constructor(
    private readonly separator: RegExp | string,
    private readonly longestLine: number,
  ) {}

  /** The lines that this chunk completes; undefined stands for one that was too long. */
  push(chunk: string): (string | undefined)[] {
    const parts = chunk.split(this.separator);
    const rest = parts.pop() ?? "";
    const lines = parts.map((part) => this.complete(part));
    this.isTooLong ||= this.partial.length + rest.length > this.longestLine;
    this.partial = this.isTooLong ? "" : this.partial + rest;
    return lines;
  }

  get isWaiting(): boolean {
    return this.partial !== "" || this.isTooLong;
  }

  /** Whether the unfinished line is past the limit already. */
  get isOverflowing(): boolean {
    return this.isTooLong;
  }

  /** What follows the last separator. */
  end(): string | undefined {
    return this.complete("");
  }

  private complete(part: string): string | undefined {
    const line = this.isTooLong ? undefined : this.partial + part;
    this.partial = "";
    this.isTooLong = false;
    return line !== undefined && line.length <= this.longestLine ? line : undefined;
  }
}
