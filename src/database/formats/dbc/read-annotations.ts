import { TARGET_KEYWORDS } from "./keywords";
import { readMessageId, readNodeNames, refuseDecimalComma } from "./read-definitions";
import type { Annotation, AttributeValue, Labels, SignalTarget, Target } from "./statements";
import type { Tokenizer } from "./tokenizer";

/**
 * Readers of the statements that end in a semicolon. Each starts after its keyword and stops before the
 * semicolon. One about an environment variable gives nothing.
 */

const WHOLE_NUMBER = /^[+-]?\d{1,20}$/;

function readSignalTarget(tokens: Tokenizer): SignalTarget {
  return { kind: "signal", id: readMessageId(tokens), name: tokens.name("a signal's name") };
}

function readTargetKind(tokens: Tokenizer): string | undefined {
  const kind = tokens.peekWord();
  if (!TARGET_KEYWORDS.has(kind)) return undefined;
  tokens.skip(kind);
  return kind;
}

function readTarget(tokens: Tokenizer): Target | undefined {
  const kind = readTargetKind(tokens);
  if (kind === undefined) return { kind: "network" };
  if (kind === "BO_") return { kind: "message", id: readMessageId(tokens) };
  if (kind === "SG_") return readSignalTarget(tokens);
  const name = tokens.name("a name");
  return kind === "BU_" ? { kind: "node", name } : undefined;
}

/** A whole number that a double cannot hold stays decimal text. */
function readExactNumber(tokens: Tokenizer, what: string): number | string {
  const text = tokens.numberText(what);
  refuseDecimalComma(tokens, what);
  const value = Number(text);
  if (!Number.isFinite(value)) tokens.fail(`${what} is no finite number`);
  return !Number.isSafeInteger(value) && WHOLE_NUMBER.test(text) ? BigInt(text).toString() : value;
}

export function readAttributeValue(tokens: Tokenizer): AttributeValue {
  return tokens.peekCharacter() === '"'
    ? tokens.string("the value", true)
    : readExactNumber(tokens, "the value");
}

function atNumber(tokens: Tokenizer): boolean {
  const next = tokens.peekCharacter();
  return tokens.atDigit() || next === "-" || next === "+";
}

export function readLabels(tokens: Tokenizer): Labels {
  const labels: Labels = {};
  while (atNumber(tokens)) {
    labels[readExactNumber(tokens, "a label's value")] = tokens.string("a label");
    tokens.accept(",");
  }
  return labels;
}

export function readComment(tokens: Tokenizer, offset: number): Annotation | undefined {
  if (tokens.atDigit()) tokens.fail("its target lacks BO_ or SG_");
  const target = readTarget(tokens);
  const text = tokens.string("the comment", true);
  return target && { keyword: "CM_", offset, target, text };
}

export function readAttribute(tokens: Tokenizer, offset: number): Annotation | undefined {
  const name = readAttributeName(tokens);
  const target = readTarget(tokens);
  const value = readAttributeValue(tokens);
  return target && { keyword: "BA_", offset, target, name, value };
}

export function readAttributeName(tokens: Tokenizer): string {
  return tokens.shared(tokens.acceptName() ?? tokens.string("the attribute's name"));
}

/** Only the choices of an ENUM matter to reading values. */
export function readAttributeDefinition(tokens: Tokenizer): { name: string; choices?: string[] } {
  readTargetKind(tokens);
  const name = readAttributeName(tokens);
  if (tokens.name("the attribute's type") !== "ENUM") {
    while (atNumber(tokens)) readBound(tokens);
    return { name };
  }
  const choices: string[] = [];
  while (tokens.peekCharacter() === '"') {
    choices.push(tokens.string("a choice"));
    tokens.accept(",");
  }
  return { name, choices };
}

function readBound(tokens: Tokenizer): void {
  tokens.numberText("a bound");
  refuseDecimalComma(tokens, "a bound");
}

export function readValueDescriptions(tokens: Tokenizer, offset: number): Annotation | undefined {
  if (!tokens.atDigit()) {
    tokens.name("a message id");
    readLabels(tokens);
    return undefined;
  }
  const target = readSignalTarget(tokens);
  const table = atNumber(tokens) ? undefined : tokens.acceptName();
  return { keyword: "VAL_", offset, target, labelsOrTable: table ?? readLabels(tokens) };
}

export function readValueType(tokens: Tokenizer, offset: number): Annotation {
  const target = readSignalTarget(tokens);
  tokens.accept(":");
  return { keyword: "SIG_VALTYPE_", offset, target, valueType: tokens.digits("the value type") };
}

export function readMultiplexRanges(tokens: Tokenizer, offset: number): Annotation {
  const target = readSignalTarget(tokens);
  const selector = tokens.name("the selector's name");
  const ranges: [number, number][] = [];
  do {
    const from = tokens.digits("a range such as 1-3");
    tokens.expect("-");
    ranges.push([from, tokens.digits("the end of the range")]);
    tokens.accept(",");
  } while (tokens.atDigit());
  return { keyword: "SG_MUL_VAL_", offset, target, selector, ranges };
}

export function readTransmitters(tokens: Tokenizer, offset: number): Annotation {
  const id = readMessageId(tokens);
  tokens.accept(":");
  return {
    keyword: "BO_TX_BU_",
    offset,
    target: { kind: "message", id },
    transmitters: readNodeNames(tokens, true),
  };
}
