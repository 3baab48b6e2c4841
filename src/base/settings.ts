import { CanError, show } from "./errors";
import { fromHex, isWholeNumber } from "./numbers";

/**
 * Reads settings as forms and hand-written flows store them. A missing or empty one takes its default;
 * a wrong one is an error, never a guess.
 */
export class Settings {
  /** `prefix` says where these settings stand, as in "filters[0].". */
  constructor(
    readonly values: object,
    private readonly prefix = "",
  ) {}

  raw(key: string): unknown {
    const value: unknown = Reflect.get(this.values, key);
    return value === "" || value === null ? undefined : value;
  }

  invalid(key: string, expected: string): CanError {
    return new CanError(
      "CAN_INVALID_SETTING",
      `${this.prefix.startsWith("msg.") ? "" : "Setting "}${this.prefix}${key} must be ${expected}, not ${show(this.raw(key))}`,
      {
        setting: this.prefix.startsWith("msg.") ? this.prefix + key : key,
        isMissing: this.raw(key) === undefined,
      },
    );
  }

  text(key: string, fallback = ""): string {
    const value = this.raw(key) ?? fallback;
    if (typeof value !== "string" && typeof value !== "number") throw this.invalid(key, "text");
    return String(value);
  }

  flag(key: string, fallback = false): boolean {
    const value = this.raw(key) ?? fallback;
    if (value === true || value === "true") return true;
    if (value === false || value === "false") return false;
    throw this.invalid(key, "true or false");
  }

  /** The first choice is the default. */
  choice<const Choice extends string>(key: string, choices: readonly Choice[]): Choice {
    const value = this.raw(key) ?? choices[0];
    const choice = choices.find(
      (each) => each === value || (typeof value === "number" && each === String(value)),
    );
    if (choice === undefined) throw this.invalid(key, `one of ${choices.join(", ")}`);
    return choice;
  }

  number(key: string, min: number, max: number): number | undefined {
    const value = this.raw(key);
    if (value === undefined) return undefined;
    const number = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
    if (typeof number === "number" && number >= min && number <= max) return number;
    throw this.invalid(key, `a number from ${min} to ${max}`);
  }

  wholeNumber(key: string, min: number, max: number): number | undefined {
    const number = this.number(key, min, max);
    if (number === undefined || Number.isInteger(number)) return number;
    throw this.invalid(key, "a whole number");
  }

  /** A number, or text that is read as hex. */
  hexNumber(key: string, max: number): number | undefined {
    const value = this.raw(key);
    if (value === undefined) return undefined;
    const number = fromHex(value);
    if (isWholeNumber(number, 0, max)) return number;
    throw this.invalid(key, `hex text from 0 to ${max.toString(16).toUpperCase()}`);
  }

  /** A single value counts as a list of one. */
  list(key: string): unknown[] {
    return [this.raw(key) ?? []].flat();
  }

  /** A list, or a text whose items have commas or blanks between them. */
  words(key: string): unknown[] {
    return this.list(key).flatMap((item) =>
      typeof item === "string" ? (item.match(/[^\s,;]+/g) ?? []) : [item],
    );
  }

  texts(key: string): string[] {
    const list = this.list(key);
    if (list.every((item) => typeof item === "string")) return list.filter((item) => item.trim() !== "");
    throw this.invalid(key, "a list of texts");
  }

  record(key: string): Record<string, unknown> {
    const value = this.raw(key) ?? {};
    if (typeof value !== "object" || Array.isArray(value)) throw this.invalid(key, "an object");
    return value as Record<string, unknown>;
  }

  /** A list of objects with settings of their own. With `shortFor`, an item may be just the value of that one. */
  rows(key: string, shortFor?: string): Settings[] {
    return this.list(key).map((item, index) => {
      const row = shortFor && typeof item !== "object" ? { [shortFor]: item } : item;
      if (typeof row !== "object" || row === null) throw this.invalid(key, "a list of objects");
      return new Settings(row, `${this.prefix}${key}[${index}].`);
    });
  }
}
