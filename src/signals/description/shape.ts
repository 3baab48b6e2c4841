import { show } from "../../base/errors";
import { isWholeNumber } from "../../base/numbers";
import { getOwn, isRecord } from "../../base/records";
import { suggestNearest } from "../../base/suggest";
import { type Fault, faultOf } from "./fault";

/** A test of one property, and the words that finish "… must be". */
export interface Rule {
  test: (value: unknown) => boolean;
  expected: string;
  required?: boolean;
}

export const text: Rule = { test: (value) => typeof value === "string", expected: "text" };
export const name: Rule = {
  test: (value) => typeof value === "string" && value.trim() !== "",
  expected: "text that is not empty",
};
export const flag: Rule = { test: (value) => typeof value === "boolean", expected: "true or false" };
export const number: Rule = { test: Number.isFinite, expected: "a number" };
export const list: Rule = { test: Array.isArray, expected: "a list" };
export const record: Rule = { test: isRecord, expected: "an object" };

export function required(rule: Rule): Rule {
  return { ...rule, required: true };
}

export function wholeNumber(min: number, max: number): Rule {
  return {
    test: (value) => isWholeNumber(value, min, max),
    expected: `a whole number from ${min} to ${max}`,
  };
}

export function oneOf(...choices: unknown[]): Rule {
  return { test: (value) => choices.includes(value), expected: choices.map(show).join(" or ") };
}

export function listOf(test: (item: unknown) => boolean, expected: string): Rule {
  return {
    test: (value) => Array.isArray(value) && !value.includes(undefined) && value.every(test),
    expected,
  };
}

export function recordOf(test: (item: unknown, key: string) => boolean, expected: string): Rule {
  return {
    test: (value) => isRecord(value) && Object.keys(value).every((key) => test(value[key], key)),
    expected,
  };
}

/**
 * Makes a check that says what is wrong with an object's properties. Unknown ones are refused:
 * a misspelt "factor" would give wrong values without a word.
 */
export function shape(rules: Record<string, Rule>): (value: unknown) => Fault | undefined {
  const requiredKeys = Object.keys(rules).filter((key) => rules[key]?.required);
  return (value) => {
    if (!isRecord(value))
      return {
        cause: `must be an object, not ${show(value)}`,
        text: `expected an object, not ${show(value)}`,
      };
    for (const key in value) {
      const rule = getOwn(rules, key);
      if (!rule) return unknownField(key, Object.keys(rules));
      const item = value[key];
      if (item !== undefined && !rule.test(item)) return faultOf(key, mustBe(rule, item));
    }
    const missing = requiredKeys.find((key) => value[key] === undefined);
    return missing === undefined ? undefined : faultOf(missing, "is missing");
  };
}

function unknownField(key: string, known: string[]): Fault {
  const hint = suggestNearest(key, known);
  return faultOf(key, `is unknown.${hint}`, `unknown field ${show(key)}.${hint}`);
}

function mustBe({ expected }: Rule, item: unknown): string {
  if (typeof item === "object" && item !== null) return `must be ${expected}`;
  const hasComma = typeof item === "string" && /^-?\d+,\d+$/.test(item);
  return `must be ${expected}, not ${show(item)}${hasComma ? " (a decimal comma; write a point)" : ""}`;
}
