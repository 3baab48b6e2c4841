import { decimal, LeftOut, type LineReader, type LineResult } from "../../log-format";

/** CSV as its tools write it, and as a spreadsheet saves it again. */

const DELIMITERS = [",", ";", "\t", "|"];
const MOST_LINES_ABOVE_HEADER = 20;
/** A spreadsheet writes them in its user's language. */
const TRUE = /^(?:1|true|wahr|vrai|verdadero|vero|verdadeiro|waar|sant|prawda|pravda)$/i;
const FALSE = /^(?:0|false|falsch|faux|falso|onwaar|falskt|fa.{1,2}sz|nepravda)$/i;
const GROUPED_DIGITS = /^-?\d{1,3}([^\d.,]{1,3}|[.,])\d{3}(?:\1\d{3})*$/;

/** A spreadsheet shows a long number by its first few digits. */
export const ROUNDED = /^-?\d(?:[.,]\d{1,5})?E\+(?:09|[1-9]\d)$/i;
export const SPOILT_ID = new LeftOut(
  "left out, because a spreadsheet took an id such as 7E8 for a number and spoilt it. Use the original file, or import its columns as text",
);

function cellsOf(line: string, delimiter: string): string[] {
  if (!line.includes('"')) return line.split(delimiter).map((cell) => cell.trim());
  const cells = [""];
  for (const [index, part] of line.split('"').entries()) {
    const [first = "", ...others] = index % 2 === 1 ? [part] : part.split(delimiter);
    cells.push((cells.pop() ?? "") + first, ...others);
  }
  // ="007" is how text is kept from becoming a number.
  return cells.map((cell) => cell.trim().replace(/^[=']/, ""));
}

function namesIn(line: string, delimiter: string): string[] {
  return cellsOf(line, delimiter).map((cell) => cell.toLowerCase().replace(/[^a-z0-9]/g, ""));
}

export function readFlag(cell: string | undefined = ""): boolean | undefined {
  return TRUE.test(cell) ? true : FALSE.test(cell) ? false : undefined;
}

/** NaN if it is no number. `isWhole` says that it is written without a fraction, so that 1,000 is a thousand. */
export function readNumber(cell: string | undefined = "", isWhole = false): number {
  if (isWhole && GROUPED_DIGITS.test(cell) && (cell.match(/\d+/g) ?? []).length > 2)
    return Number(cell.replace(/[^\d-]/g, ""));
  return /^-?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?$/i.test(cell) ? decimal(cell) : NaN;
}

export interface Table {
  delimiter: string;
  /** In lower case, with only their letters and digits. */
  names: string[];
}

/** Finds a header that has all of these columns. */
export function findTable(head: string, wanted: readonly string[]): Table | undefined {
  const lines = head.split("\n").filter((line) => line.trim() !== "");
  for (const line of lines.slice(0, MOST_LINES_ABOVE_HEADER)) {
    for (const delimiter of DELIMITERS.filter((each) => line.includes(each))) {
      const names = namesIn(line.trim(), delimiter);
      if (wanted.every((name) => names.includes(name))) return { delimiter, names };
    }
  }
  return undefined;
}

/** Passes over the header, what stands above it and empty rows, and hands on the cells of the others. */
export abstract class TableReader implements LineReader {
  private isBelowHeader = false;

  constructor(protected readonly table: Table) {}

  protected abstract readRow(cells: string[]): LineResult;

  protected column(name: string): number {
    return this.table.names.indexOf(name);
  }

  read(line: string): LineResult {
    const { delimiter, names } = this.table;
    const cells = cellsOf(line, delimiter);
    const result = this.isBelowHeader ? this.readRow(cells) : undefined;
    if (result !== undefined) return result;
    // Files that were joined have it more than once.
    const found = namesIn(line, delimiter);
    const isHeader = found.length === names.length && found.every((name, index) => name === names[index]);
    const isHarmless = isHeader || !this.isBelowHeader || cells.every((cell) => cell === "");
    this.isBelowHeader ||= isHeader;
    return isHarmless ? "skipped" : undefined;
  }
}
