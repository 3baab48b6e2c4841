import { CanError, show } from "../../../base/errors";
import { describeNonDbc } from "../../foreign-formats";
import { BadStatement } from "./bad-statement";
import { KEYWORDS } from "./keywords";
import * as annotations from "./read-annotations";
import { readMessage, readNodeNames, readSignal, skipBitTiming, skipSymbolList } from "./read-definitions";
import type { Source } from "../../source";
import { type Annotation, type DbcFile, isSameTarget, type SignalStatement } from "./statements";
import { Tokenizer } from "./tokenizer";

const ANNOTATION_READERS = new Map<string, (tokens: Tokenizer, offset: number) => Annotation | undefined>([
  ["CM_", annotations.readComment],
  ["BA_", annotations.readAttribute],
  ["VAL_", annotations.readValueDescriptions],
  ["SIG_VALTYPE_", annotations.readValueType],
  ["SG_MUL_VAL_", annotations.readMultiplexRanges],
  ["BO_TX_BU_", annotations.readTransmitters],
]);

/** `123 Name: 8`, what is left of a message whose keyword is mistyped. */
const MESSAGE_REMAINS = /\d[ \t]{1,64}[^\s:]{1,256}[ \t]{0,64}:[ \t]{0,64}\d{1,5}(?:\s|$)/;

/** Turns text into statements. A bad one gives a warning, and reading goes on at the next. */
class Parser {
  private readonly tokens: Tokenizer;
  private readonly file: DbcFile;
  /** Where the next `SG_` goes. After a bad `BO_` this list belongs to no message. */
  private signals: SignalStatement[] | undefined;
  private foundStatement = false;

  constructor(private readonly source: Source) {
    this.tokens = new Tokenizer(source);
    this.file = {
      source,
      nodes: [],
      messages: [],
      annotations: [],
      valueTables: new Map(),
      attributeEnums: new Map(),
      attributeDefaults: new Map(),
    };
  }

  parse(): DbcFile {
    const { tokens, source } = this;
    while (!tokens.atEnd) {
      const offset = tokens.position;
      const keyword = tokens.peekWord();
      if (KEYWORDS.has(keyword)) this.tryStatement(keyword, offset);
      else if (!tokens.accept(";")) this.skipUnknownText(offset);
    }
    if (this.foundStatement || this.file.messages.length > 0) return this.file;
    throw new CanError(
      "CAN_DBC_INVALID",
      `${source.title} is not a DBC file: ${describeNonDbc(source.text)}`,
    );
  }

  private tryStatement(keyword: string, offset: number): void {
    // Prose can hold a keyword too.
    this.foundStatement ||=
      this.tokens.atLineStart && (keyword.endsWith("_") || this.source.text.startsWith('VERSION "', offset));
    this.tokens.skip(keyword);
    const subject = keyword === "SG_" ? this.tokens.peekWord() : "";
    try {
      this.readStatement(keyword, offset);
    } catch (thrown) {
      if (!(thrown instanceof BadStatement)) throw thrown;
      const lost =
        keyword === "BO_" ? "BO_ and its signals are" : `${keyword}${subject && ` ${show(subject)}`} is`;
      this.source.warn(offset, `${lost} left out: ${thrown.cause}`, true);
      this.skipRest();
    }
  }

  private readStatement(keyword: string, offset: number): void {
    const { tokens, file } = this;
    const readAnnotation = ANNOTATION_READERS.get(keyword);
    if (readAnnotation) {
      const annotation = readAnnotation(tokens, offset);
      this.endStatement(keyword, offset);
      if (annotation) this.addAnnotation(annotation);
      return;
    }
    switch (keyword) {
      case "SG_":
        (this.signals ?? tokens.fail("no BO_ stands before it")).push(readSignal(tokens, offset));
        break;
      case "BO_": {
        this.signals = [];
        const message = readMessage(tokens, offset);
        this.signals = message.signals;
        file.messages.push(message);
        break;
      }
      case "BU_":
        tokens.accept(":");
        for (const name of readNodeNames(tokens, true)) file.nodes.push(name);
        break;
      case "VAL_TABLE_":
        file.valueTables.set(tokens.name("the table's name"), annotations.readLabels(tokens));
        this.endStatement(keyword, offset);
        break;
      case "BA_DEF_": {
        const { name, choices } = annotations.readAttributeDefinition(tokens);
        this.endStatement(keyword, offset);
        if (choices) file.attributeEnums.set(name, choices);
        break;
      }
      case "BA_DEF_DEF_": {
        const name = annotations.readAttributeName(tokens);
        const value = annotations.readAttributeValue(tokens);
        this.endStatement(keyword, offset);
        file.attributeDefaults.set(name, value);
        break;
      }
      case "VERSION":
        if (tokens.peekCharacter() === '"') tokens.string("the version");
        break;
      case "NS_":
        skipSymbolList(tokens);
        break;
      case "BS_":
        skipBitTiming(tokens);
        break;
      default:
        if (!this.skipRest()) this.source.warn(offset, `${keyword} has a quote that is not closed`, true);
    }
  }

  /** Tools write a thing's attributes in a row. With one target for all, there is less to keep and to look up. */
  private addAnnotation(annotation: Annotation): void {
    const last = this.file.annotations.at(-1);
    if (last && isSameTarget(last.target, annotation.target)) annotation.target = last.target;
    this.file.annotations.push(annotation);
  }

  /** A statement that is whole but for its semicolon is kept: losing a SIG_VALTYPE_ would give wrong values. */
  private endStatement(keyword: string, offset: number): void {
    const { tokens } = this;
    if (tokens.accept(";")) return;
    if (!tokens.atEnd && !tokens.atStatement()) tokens.expected('";"');
    this.source.warn(offset, `${keyword} lacks its closing ";"`, true);
  }

  /** Moves to the next statement. False if a quote on the way is not closed. */
  private skipRest(): boolean {
    const { tokens } = this;
    let closed = true;
    while (!tokens.atEnd && !tokens.atStatement()) {
      if (tokens.accept(";") && KEYWORDS.has(tokens.peekWord())) break;
      if (tokens.peekCharacter() !== ";" && !tokens.atStatement()) closed = tokens.skipAny() && closed;
    }
    return closed;
  }

  private skipUnknownText(offset: number): void {
    const { tokens, source } = this;
    tokens.skipAny();
    this.skipRest();
    const skipped = source.text.slice(offset, tokens.position);
    // Its signals must not end up in the message before it.
    const isMessage = MESSAGE_REMAINS.test(skipped);
    if (isMessage) this.signals = [];
    const extent = isMessage ? "with the signals that follow it" : "up to the next statement";
    // Not quoted: the file may be anything, and warnings reach the editor.
    source.warn(offset, `Text that is no DBC statement is left out, ${extent}`, true);
  }
}

export function parseStatements(source: Source): DbcFile {
  return new Parser(source).parse();
}
