import type { Source } from "../../source";

/** What a SYM file says, as it says it. */

export interface Statement {
  offset: number;
  /** In lower case. It is "[" for the name that begins a message, and "{" for that of a section. */
  key: string;
  value: string;
  comment: string | undefined;
}

const LONGEST_LINE = 1_000_000;

/** Splits a line at the `//` that is not in quotes. */
function splitComment(line: string): [code: string, comment?: string] {
  let isQuoted = false;
  for (let at = 0; at < line.length; at++) {
    if (line[at] === '"') isQuoted = !isQuoted;
    // "/u:/" is a unit, even before another slash.
    else if (!isQuoted && line.startsWith("//", at) && line[at - 1] !== ":")
      return [line.slice(0, at).trim(), line.slice(at + 2).trim()];
  }
  return [line.trim()];
}

export function unquoted(text: string): string {
  return /^"[^]*"$/.test(text) ? text.slice(1, -1) : text;
}

/** Set apart by blanks, except inside quotes. */
export function wordsOf(value: string): string[] {
  return value.match(/(?:[^\s"]+|"[^"]*"?)+/g) ?? [];
}

function statementIn(code: string): [key: string, value: string] | undefined {
  if (/^(?:\[.*\]|\{.*\})$/.test(code)) return [code.charAt(0), unquoted(code.slice(1, -1).trim())];
  const [start, key] = /^(\w+)\s*=|^enum\s/i.exec(code) ?? [];
  return start === undefined ? undefined : [key?.toLowerCase() ?? "enum", code.slice(start.length).trim()];
}

export function readStatements(source: Source): Statement[] {
  const { text } = source;
  const statements: Statement[] = [];
  /** A list of labels can go on over many lines. */
  let openList: Statement | undefined;
  for (let offset = 0, end: number; offset < text.length; offset = end + 1) {
    end = text.indexOf("\n", offset);
    if (end < 0) end = text.length;
    source.memory.use(200 + (end - offset) * 20);
    const [code, comment] = end - offset > LONGEST_LINE ? ["?"] : splitComment(text.slice(offset, end));
    if (code === "") continue;
    const [key, value = ""] = (openList && /^[-\d,)]/.test(code) ? undefined : statementIn(code)) ?? [];
    if (key !== undefined) {
      statements.push({ offset, key, value, comment });
      openList = key === "enum" ? statements.at(-1) : undefined;
    } else if (openList) {
      openList.value += ` ${code}`;
    } else {
      // Not quoted: the file may be anything, and warnings reach the editor.
      source.warn(offset, "A line that is no SYM statement is left out", true);
      statements.push({
        offset,
        key: code.startsWith("[") || code.endsWith("]") ? "[?" : "?",
        value: "",
        comment,
      });
    }
    if (code.endsWith(")")) openList = undefined;
  }
  return statements;
}
