import { KEYWORDS } from "../formats/dbc/keywords";

const LONGEST_NAME = 32;

export function quoted(text: string): string {
  // A backslash at the end would escape the closing quote.
  return `"${text.replaceAll('"', '\\"').replace(/\\$/, "\\ ")}"`;
}

/** For units and labels, which other tools read line by line. */
export function quotedLine(text: string): string {
  return quoted(text.replace(/[\r\n]+/g, " "));
}

/** Gives each name of one scope a form that every tool takes: an identifier of 32 characters that stands once. */
export class Identifiers {
  private readonly taken = new Set<string>();
  private readonly reserved: Set<string>;
  private renamed = 0;

  /** Those of `names` that are fit already are kept for their owners. */
  constructor(names: readonly string[]) {
    this.reserved = new Set(names);
  }

  of({ name, shortName }: { name: string; shortName?: string }): string {
    const plain = (shortName ?? name).replace(/\W/g, "_").replace(/^(?=\d|$)/, "_");
    let chosen = plain.slice(0, LONGEST_NAME);
    while (this.taken.has(chosen) || KEYWORDS.has(chosen) || (chosen !== name && this.reserved.has(chosen))) {
      const ending = `_${String(this.renamed++).padStart(4, "0")}`;
      chosen = plain.slice(0, LONGEST_NAME - ending.length) + ending;
    }
    this.taken.add(chosen);
    return chosen;
  }
}
