import { show } from "../../../base/errors";
import type { SignalDescription } from "../../../signals/description/description";
import { KEYWORDS, TARGET_KEYWORDS } from "./keywords";
import type { MessageStatement, SignalStatement } from "./statements";
import type { Tokenizer } from "./tokenizer";

/** Readers of the statements that end without a semicolon. Each starts after its keyword. */

/** What tools write where there is no node. */
const NO_NODE = "Vector__XXX";
const MULTIPLEX_MARK = /^(?:[Mm]|m(\d{1,15})(M)?)$/;

export function readMessageId(tokens: Tokenizer): number {
  const id = tokens.number("a message id");
  return Number.isInteger(id) && id >= 0 ? id : tokens.fail(`${id} is no message id`);
}

/** Names set apart by commas or blanks. Unless `spansLines`, only a comma carries the list to the next line. */
export function readNodeNames(tokens: Tokenizer, spansLines: boolean): string[] {
  const names: string[] = [];
  while (tokens.accept(",") || spansLines || !tokens.atLineStart) {
    const name = tokens.acceptName();
    if (name === undefined) break;
    if (name !== NO_NODE) names.push(tokens.shared(name));
  }
  return names;
}

export function readMessage(tokens: Tokenizer, offset: number): MessageStatement {
  const id = readMessageId(tokens);
  const name = tokens.name("the message's name");
  tokens.expect(":");
  const size = tokens.number("the message's size");
  if (!Number.isInteger(size) || size < 0) tokens.fail(`${size} is no message size`);
  const [transmitter] = readNodeNames(tokens, false);
  return { offset, id, name, size, transmitter, signals: [] };
}

export function readSignal(tokens: Tokenizer, offset: number): SignalStatement {
  const name = tokens.name("the signal's name");
  const mark = tokens.atDigit() ? undefined : tokens.acceptName();
  const multiplex = mark === undefined ? undefined : MULTIPLEX_MARK.exec(mark);
  if (multiplex === null)
    tokens.fail(`${show(mark)} is no multiplex mark (M, m3 or m3M), and a name cannot hold a blank`);
  tokens.expect(":");
  const signal = readLayout(tokens, name);
  readConversion(tokens, signal);
  // Hand-written files leave the unit out; then the line must end, or a receiver follow.
  const unit = tokens.peekCharacter() === '"' || tokens.atEnd ? tokens.string("the unit") : "";
  if (unit !== "") signal.unit = unit;
  signal.receivers = readNodeNames(tokens, false);
  if (!tokens.atLineStart && tokens.peekCharacter() === '"')
    tokens.fail("a quote in or after the unit is out of place");
  const value = multiplex?.[1];
  return {
    offset,
    signal,
    isSelector: multiplex !== undefined && (value === undefined || multiplex[2] !== undefined),
    selectorValue: value === undefined ? undefined : Number(value),
  };
}

function readLayout(tokens: Tokenizer, name: string): SignalDescription {
  const startBit = tokens.digits("the start bit");
  tokens.expect("|");
  const bitLength = tokens.digits("the length in bits");
  tokens.expect("@");
  const order = tokens.digits("the byte order");
  if (order > 1)
    tokens.fail(`byte order @${order} is a dialect that is not understood (@0 is big endian, @1 little)`);
  const signed = tokens.accept("-");
  if (!signed && !tokens.accept("+")) tokens.expected('"+" or "-"');
  return {
    name,
    startBit,
    bitLength,
    endian: order === 1 ? "little" : "big",
    format: signed ? "signed" : "unsigned",
  };
}

export function refuseDecimalComma(tokens: Tokenizer, place: string): void {
  if (tokens.peekCharacter() === ",")
    tokens.fail(`${place} has a decimal comma; a DBC needs a point, as in 0.5`);
}

function readConversion(tokens: Tokenizer, signal: SignalDescription): void {
  tokens.expect("(");
  signal.factor = tokens.number("the factor");
  tokens.expect(",");
  signal.offset = tokens.number("the offset");
  refuseDecimalComma(tokens, "the factor or offset");
  tokens.expect(")");
  if (!Number.isFinite(signal.factor) || !Number.isFinite(signal.offset))
    tokens.fail("the factor or offset is too large");

  tokens.expect("[");
  const first = tokens.number("the minimum");
  refuseDecimalComma(tokens, "the minimum");
  tokens.expect("|");
  const second = tokens.number("the maximum");
  refuseDecimalComma(tokens, "the maximum");
  tokens.expect("]");
  if (first === 0 && second === 0) return;
  // Tools round the largest double up to 1.79769313486232E+308, which reads as infinite: no bound.
  const min = Math.min(first, second);
  const max = Math.max(first, second);
  if (Number.isFinite(min)) signal.min = min;
  if (Number.isFinite(max)) signal.max = max;
}

/** Passes over the keywords listed under `NS_ :`, up to the first that has arguments. */
export function skipSymbolList(tokens: Tokenizer): void {
  tokens.accept(":");
  for (;;) {
    const { position, atLineStart } = tokens;
    const symbol = tokens.peekWord();
    if (!/^[A-Z_]+$/.test(symbol) || symbol === "BU_" || symbol === "BS_") return;
    tokens.skip(symbol);
    const next = tokens.peekWord();
    const namesTarget = (symbol === "CM_" || symbol === "BA_DEF_") && TARGET_KEYWORDS.has(next);
    const isListed = tokens.atLineStart
      ? !tokens.atDigit() && tokens.peekCharacter() !== '"'
      : KEYWORDS.has(next) && !namesTarget;
    if (!isListed && !tokens.atEnd) {
      tokens.moveTo(position, atLineStart);
      return;
    }
  }
}

/** Passes over the obsolete `BS_: 500 : 12, 34`. */
export function skipBitTiming(tokens: Tokenizer): void {
  while (!tokens.atLineStart && /[\d:,]/.test(tokens.peekCharacter())) tokens.skipAny();
}
