import { show } from "../../../base/errors";
import { asKey } from "../../../base/records";
import type { Source } from "../../source";
import { BadStatement } from "./bad-statement";
import { commentEnd } from "./comments";
import { BEFORE_STATEMENT, DEFINITION, KEYWORDS, TARGET_KEYWORDS } from "./keywords";

const TAB = 9;
const LF = 10;
const SPACE = 32;
const QUOTE = 34;
const STAR = 42;
const SLASH = 47;
const SEMICOLON = 59;
const BACKSLASH = 92;
const HASH = 35;
/** Of text, between looks at the memory, and what a character of it can become. */
const STRETCH = 32_768;
const BYTES_PER_CHARACTER = 32;

const WORD = 0;
const BLANK = 1;
const PUNCTUATION = 2;
const ASCII_CLASSES = new Uint8Array(128);
for (const blank of " \t\n\v\f\x1a") ASCII_CLASSES[blank.charCodeAt(0)] = BLANK;
for (const mark of ':;,|@()[]"') ASCII_CLASSES[mark.charCodeAt(0)] = PUNCTUATION;

function classOf(code: number): number | undefined {
  if (code < 128) return ASCII_CLASSES[code];
  return /\s/.test(String.fromCharCode(code)) ? BLANK : WORD;
}

function startsComment(text: string, slashAt: number): boolean {
  const next = text.charCodeAt(slashAt + 1);
  return next === SLASH || next === STAR;
}

const NUMBER = /[+-]?(?:0x[0-9a-f]+|(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)/iy;
const DEFINITION_HERE = new RegExp(DEFINITION, "y");
const STATEMENT_AHEAD = new RegExp(BEFORE_STATEMENT);
const SEMICOLON_HERE = /\s*;/y;
const STATEMENT_END_HERE = new RegExp(
  String.raw`[ \t]{0,16};\s{0,64}(?:$|\n[ \t]{0,64}(?:${[...KEYWORDS].join("|")})\s)`,
  "y",
);

/**
 * Hands out tokens on request. The parser says which kind it wants, because DBC text alone does not:
 * `3-5` is a range, `1-` a byte order and a sign, and `1E-009` a number, while `0_Speed` is a name.
 */
export class Tokenizer {
  /** Where the next token starts. */
  position = 0;
  /** No other token stands before the next one on its line. */
  atLineStart = true;

  private readonly sharedTexts = new Map<string, string>();

  private readonly text: string;
  private nextLook = STRETCH * 4;

  constructor(private readonly source: Source) {
    this.text = source.text;
    this.moveTo(0, true);
  }

  get atEnd(): boolean {
    return this.position >= this.text.length;
  }

  /** Goes to the first token at or after `from`. */
  moveTo(from: number, atLineStart = false): void {
    const { text } = this;
    let at = from;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === LF) {
        atLineStart = true;
      } else if (code === SLASH ? startsComment(text, at) : code === HASH && atLineStart) {
        const end = commentEnd(this.source, at);
        atLineStart ||= text.slice(at, end).includes("\n");
        at = end - 1;
      } else if (code !== SPACE && classOf(code) !== BLANK) {
        break;
      }
    }
    if (at > this.nextLook) {
      this.source.memory.use(STRETCH * BYTES_PER_CHARACTER);
      this.nextLook = at + STRETCH;
    }
    this.position = at;
    this.atLineStart = atLineStart;
  }

  /** One copy of a name that comes thousands of times: less to collect, and quick as a key. */
  shared(name: string): string {
    let copy = this.sharedTexts.get(name);
    if (copy === undefined) this.sharedTexts.set((copy = asKey(name)), copy);
    return copy;
  }

  private matchEnd(pattern: RegExp, at = this.position): number | undefined {
    pattern.lastIndex = at;
    return pattern.test(this.text) ? pattern.lastIndex : undefined;
  }

  /** The run of word characters ahead: empty at punctuation and at the end. */
  peekWord(): string {
    const { text } = this;
    let at = this.position;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === BACKSLASH && text.charCodeAt(at + 1) === QUOTE) at++;
      else if (classOf(code) !== WORD || (code === SLASH && startsComment(text, at))) break;
    }
    return text.slice(this.position, at);
  }

  peekCharacter(): string {
    return this.text.charAt(this.position);
  }

  atDigit(): boolean {
    const code = this.text.charCodeAt(this.position);
    return code >= 48 && code <= 57;
  }

  /** Whether the next token starts a statement, as far as it can be told without the one before. */
  atStatement(word = this.peekWord()): boolean {
    if (!KEYWORDS.has(word)) return false;
    if (this.atLineStart) return true;
    return TARGET_KEYWORDS.has(word) ? this.matchEnd(DEFINITION_HERE) !== undefined : word.endsWith("_");
  }

  skip(token: string): void {
    this.moveTo(this.position + token.length);
  }

  /** Passes over one token of any kind. False if it is a quote that is never closed. */
  skipAny(): boolean {
    if (this.peekCharacter() === '"') return this.readString(true) !== undefined;
    this.skip(this.peekWord() || this.peekCharacter());
    return true;
  }

  fail(cause: string): never {
    // eslint-disable-next-line @typescript-eslint/only-throw-error -- see BadStatement
    throw new BadStatement(cause);
  }

  expected(what: string): never {
    const found = this.atEnd ? "the end of the file" : show(this.peekWord() || this.peekCharacter());
    this.fail(`expected ${what}, found ${found}`);
  }

  accept(mark: string): boolean {
    if (this.peekCharacter() !== mark) return false;
    this.moveTo(this.position + 1);
    return true;
  }

  expect(mark: string): void {
    if (!this.accept(mark)) this.expected(`"${mark}"`);
  }

  /** A word, unless it starts the next statement. */
  acceptName(): string | undefined {
    const word = this.peekWord();
    if (word === "" || this.atStatement(word)) return undefined;
    this.skip(word);
    return word;
  }

  name(what: string): string {
    return this.acceptName() ?? this.expected(what);
  }

  /** Digits alone. What follows need not be set apart from them. */
  digits(what: string): number {
    const { text } = this;
    let value = 0;
    let at = this.position;
    for (let code = text.charCodeAt(at); code >= 48 && code <= 57; code = text.charCodeAt(++at))
      value = value * 10 + code - 48;
    if (at === this.position) this.expected(what);
    if (value > Number.MAX_SAFE_INTEGER) this.fail(`${what} is too large`);
    this.moveTo(at);
    return value;
  }

  /** A number as it is written, for those that a double may not hold. */
  numberText(what: string): string {
    const end = this.matchEnd(NUMBER);
    const next = this.text.charCodeAt(end ?? 0);
    if (end === undefined || (end < this.text.length && classOf(next) === WORD && next !== SLASH))
      this.expected(what);
    const text = this.text.slice(this.position, end);
    this.moveTo(end);
    return text;
  }

  number(what: string): number {
    const text = this.numberText(what);
    const value = Number(text);
    return Number.isNaN(value) ? this.fail(`expected ${what}, found ${show(text)}`) : value;
  }

  /** `isProse` is for comments and attribute values, which may quote whole statements. */
  string(what: string, isProse = false): string {
    if (this.peekCharacter() !== '"') this.expected(`${what} in quotes`);
    return this.readString(isProse) ?? this.fail(`the quote around ${what} is not closed`);
  }

  /** For a quote that is not closed, it gives nothing and moves to the next statement. */
  private readString(isProse: boolean): string | undefined {
    const start = this.position + 1;
    const end = this.closingQuote(start);
    const body = this.text.slice(start, end);
    const inner = this.mayBeUnclosed(body, end, isProse) ? body.search(STATEMENT_AHEAD) : -1;
    if (inner >= 0 || end === this.text.length) {
      this.moveTo(inner >= 0 ? start + inner + 1 : end, true);
      return undefined;
    }
    this.moveTo(end + 1);
    if (!body.includes('\\"')) return body;
    this.source.memory.use(body.length * BYTES_PER_CHARACTER);
    return body.replaceAll('\\"', '"');
  }

  private closingQuote(start: number): number {
    for (let at = this.text.indexOf('"', start); at >= 0; at = this.text.indexOf('"', at + 1)) {
      // A comment that ends in a backslash, such as a Windows path, does not mean to escape its quote.
      if (
        this.text.charCodeAt(at - 1) !== BACKSLASH ||
        this.matchEnd(STATEMENT_END_HERE, at + 1) !== undefined
      )
        return at;
    }
    return this.text.length;
  }

  /** When a quote is missing, the next one found opens another string; what follows it gives that away. */
  private mayBeUnclosed(body: string, end: number, isProse: boolean): boolean {
    if (end === this.text.length) return true;
    if (body.includes("\n")) return !isProse || this.matchEnd(SEMICOLON_HERE, end + 1) === undefined;
    const next = this.text.charCodeAt(end + 1);
    return next !== SPACE && next !== SEMICOLON && next !== LF && next !== TAB;
  }
}
