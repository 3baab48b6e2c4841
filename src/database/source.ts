import type { DatabaseWarning } from "./database";
import { MemoryWatch } from "./memory";

const MOST_WARNINGS = 10_000;

/** The text of one file and the warnings about it. Places are offsets, and become lines only when reported. */
export class Source {
  private readonly found: { offset: number; text: string; syntax: boolean }[] = [];
  readonly memory: MemoryWatch;
  private unlisted = 0;
  private firstUnlisted = 0;

  constructor(
    readonly text: string,
    readonly file: string | undefined,
  ) {
    this.memory = new MemoryWatch(this.title);
  }

  /** For the start of an error message. */
  get title(): string {
    return this.file ?? "The text";
  }

  warn(offset: number, text: string, syntax = false): void {
    if (this.found.length < MOST_WARNINGS) this.found.push({ offset, text, syntax });
    else if (this.unlisted++ === 0) this.firstUnlisted = offset;
  }

  /** In the order of their lines. */
  warnings(): DatabaseWarning[] {
    const lineOf = lineCounter(this.text);
    const file = this.file === undefined ? {} : { file: this.file };
    const warnings = this.found
      .toSorted((a, b) => a.offset - b.offset)
      .map(({ offset, text, syntax }): DatabaseWarning => ({
        ...file,
        line: lineOf(offset),
        text,
        ...(syntax && { syntax }),
      }));
    if (this.unlisted > 0) {
      const line = lineCounter(this.text)(this.firstUnlisted);
      warnings.push({ ...file, line, text: `${this.unlisted} more warnings are not listed` });
    }
    return warnings;
  }
}

/** Gives the line of each offset, which must not decrease from call to call. */
export function lineCounter(text: string): (offset: number) => number {
  let line = 1;
  let lineEnd = text.indexOf("\n");
  return (offset) => {
    for (; lineEnd >= 0 && lineEnd < offset; line++) lineEnd = text.indexOf("\n", lineEnd + 1);
    return line;
  };
}

export function formatWarning({ file, line, text }: DatabaseWarning): string {
  return `${file === undefined ? "line " : `${file}:`}${line}: ${text}`;
}
