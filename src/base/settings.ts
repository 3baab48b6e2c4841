import { CanError, type FieldPath, show, showField } from "./errors";
import { fromHex, isWholeNumber } from "./numbers";

/**
 * Stored values: settings as forms and hand-written flows have them, the properties of a message, or the body
 * of a request. A wrong one is an error, never a guess. Settings are read through their declarations.
 */
export class Settings {
  /** Where these values stand, as in ["filters", 0]. */
  readonly place: FieldPath;

  constructor(
    readonly values: object,
    place: FieldPath | string = [],
  ) {
    this.place = typeof place === "string" ? place.split(".").filter(Boolean) : place;
  }

  static ofMessage(msg: object): Settings {
    return new Settings(msg, ["msg"]);
  }

  raw(key: string): unknown {
    const value: unknown = Reflect.get(this.values, key);
    return value === "" || value === null ? undefined : value;
  }

  /** These values, with one of them replaced. */
  with(key: string, value: unknown): Settings {
    return this.like({ ...this.values, [key]: value }, this.place);
  }

  /** One value in the place of these. */
  only(key: string, value: unknown): Settings {
    return this.like({ [key]: value }, this.place);
  }

  /** The properties of an object among these values. */
  inside(key: string): Settings {
    return this.like(this.record(key), [...this.place, key]);
  }

  protected like(values: object, place: FieldPath): Settings {
    return new Settings(values, place);
  }

  invalid(key: string, expected: string): CanError {
    const field = [...this.place, key];
    const value = this.raw(key);
    const isMissing = value === undefined || (Array.isArray(value) && value.length === 0);
    const rule = `must be ${expected}`;
    const name = `${field[0] === "msg" ? "" : "Setting "}${showField(field)}`;
    // "Not an array" would mislead, where it is an item that is wrong.
    const cause = isMissing || Array.isArray(value) ? rule : `${rule}, not ${show(value)}`;
    return new CanError("CAN_INVALID_SETTING", `${name} ${rule}, not ${show(value)}`, {
      field,
      cause,
      isMissing,
    });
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
      return this.like(row, [...this.place, key, index]);
    });
  }
}
