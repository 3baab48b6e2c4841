import type { Source } from "../../source";

/** Where a file's first comment begins that is never closed. None after it can be closed either. */
const unclosedAt = new WeakMap<Source, number>();

/** Where the comment that begins here ends. One that is never closed costs only its line, and gives a warning. */
export function commentEnd(source: Source, at: number): number {
  const { text } = source;
  if (text.startsWith("/*", at) && at < (unclosedAt.get(source) ?? Infinity)) {
    const close = text.indexOf("*/", at + 2);
    if (close >= 0) return close + 2;
    unclosedAt.set(source, at);
    source.warn(at, "A comment is not closed, so only the rest of its line is taken as one", true);
  }
  const lineEnd = text.indexOf("\n", at);
  return lineEnd < 0 ? text.length : lineEnd;
}
