import { CanError, orError } from "./errors";
import { getOwn } from "./records";
import type { Settings } from "./settings";

/**
 * Settings as data. Reading, checking, the editor's defaults and the dialog's rows all follow from it.
 * The editor runs this code too, so a file with declarations must import nothing of Node.js.
 */

/** The values that each of some other settings must have, or a test of the other settings' values. */
export type Condition = Readonly<Record<string, readonly unknown[]>> | ((others: never) => boolean);

export interface SettingOptions<Value> {
  /** What a missing or empty one means, as a flow would store it. It must never change after a release. */
  ifMissing?: unknown;
  /** Goes before `ifMissing`, where the other stored settings say what a missing one means. */
  implied?: (stored: Settings) => unknown;
  /** A missing one is an error. The text says what it must be. */
  required?: string;
  /** It is `required` only while this holds. */
  requiredWhen?: Condition;
  /** What a new node starts with, where that differs from `ifMissing`. */
  initial?: unknown;
  /** It counts only while this holds. Otherwise it is hidden, and is read as missing whatever it holds. */
  when?: Condition;
  /** It always counts, but the dialog offers it only while this holds. */
  offeredWhen?: Condition;
  /** For a rule that its kind does not know. It returns what a wrong value must be instead. */
  check?: (value: Value, others: never) => string | CanError | undefined;
  /** Makes its field a drop-down. */
  choices?: readonly string[];
  /** Font Awesome's name for the picture beside its label. */
  icon?: string;
  /** Its field is narrow, and has an explanation after it. */
  isShort?: boolean;
  /** The title behind which it is folded away. */
  section?: string;
  /** The same stored value as the text of a field, where a plain conversion would change its meaning. */
  asText?: (stored: unknown) => string | undefined;
}

export interface Setting<Value = unknown> extends SettingOptions<never> {
  /** A "special" one has an editor that is written by hand. */
  kind: "text" | "number" | "flag" | "choice" | "reference" | "rows" | "special";
  /** Gives undefined for an empty one, and throws for a wrong one. */
  parse(settings: Settings, key: string): Value;
  /** What is read if it is missing and has no `ifMissing`. */
  empty?: unknown;
  limits?: { min: number; max: number };
  /** The type of what a reference names. */
  refersTo?: string;
  rows?: { columns: Declarations; shortFor?: string };
  /** For one that is declared anew for each value of another setting. With any other value it does not count. */
  variants?: { by: string; settings: Readonly<Record<string, Setting>> };
}

export type Declarations = Readonly<Record<string, Setting>>;

export type ValuesOf<Declared extends Declarations> = {
  -readonly [Key in keyof Declared]: ReturnType<Declared[Key]["parse"]>;
};

/** Stored settings, seen through their declarations. */
export class DeclaredSettings {
  constructor(
    readonly declared: Declarations,
    readonly stored: Settings,
  ) {}

  /** The declaration, or the variant of it that the other settings choose. */
  private chosen(key: string): Setting | undefined {
    const setting = getOwn(this.declared, key);
    if (!setting?.variants) return setting;
    return getOwn(setting.variants.settings, String(this.parse(setting.variants.by)));
  }

  /** The declaration that is in force. Undefined if the setting does not count. */
  active(key: string): Setting | undefined {
    const setting = this.chosen(key);
    return setting && this.holds(setting.when) ? setting : undefined;
  }

  isOffered(key: string): boolean {
    const setting = this.active(key);
    return setting !== undefined && this.holds(setting.offeredWhen);
  }

  /** Throws if the setting is wrong, or one that it depends on. */
  read(key: string): unknown {
    const value = this.parse(key);
    const check = value === undefined ? undefined : this.active(key)?.check;
    const fault = check?.(value as never, this.others());
    if (fault === undefined) return value;
    throw fault instanceof CanError ? fault : this.stored.invalid(key, fault);
  }

  /** Whether it is read as something else than a missing one, or cannot be read. */
  isSet(key: string): boolean {
    const missing = new DeclaredSettings(this.declared, this.stored.with(key, undefined));
    const [own, usual] = [this, missing].map((each) => orError(() => each.parse(key)));
    if (this.stored.raw(key) === undefined) return false;
    return own instanceof CanError || JSON.stringify(own) !== JSON.stringify(usual);
  }

  /** The rows of a list, each with the declarations of its columns. */
  rowsOf(key: string): DeclaredSettings[] {
    const rows = this.active(key)?.rows;
    if (!rows) return [];
    return this.stored.rows(key, rows.shortFor).map((row) => new DeclaredSettings(rows.columns, row));
  }

  private parse(key: string): unknown {
    const { stored } = this;
    const setting = this.active(key);
    if (!setting) return this.missing(key, this.chosen(key));
    const implied = stored.raw(key) === undefined ? setting.implied?.(stored) : undefined;
    const value = setting.parse(implied === undefined ? stored : stored.with(key, implied), key);
    if (value === undefined && setting.required && this.holds(setting.requiredWhen))
      throw stored.invalid(key, setting.required);
    return value ?? this.missing(key, setting);
  }

  private missing(key: string, setting: Setting | undefined): unknown {
    if (setting?.ifMissing === undefined) return setting?.empty;
    return setting.parse(this.stored.only(key, setting.ifMissing), key);
  }

  private holds(condition: Condition | undefined): boolean {
    if (typeof condition === "function") return condition(this.others());
    for (const key in condition) if (!condition[key]?.includes(this.parse(key))) return false;
    return true;
  }

  /** Each is read only if it is asked for, and without its `check`, so that two rules can look at each other. */
  private others(): never {
    return new Proxy({}, { get: (_, key) => this.parse(String(key)) }) as never;
  }
}

/** Throws at the first setting that is wrong. A missing one takes its meaning; a wrong one is never guessed at. */
export function readSettings<Declared extends Declarations>(
  declared: Declared,
  stored: Settings,
): ValuesOf<Declared> {
  const settings = new DeclaredSettings(declared, stored);
  const values: Record<string, unknown> = {};
  for (const key in declared) values[key] = settings.read(key);
  return values as ValuesOf<Declared>;
}

/** The same settings, with these options. */
export function allWith<Declared extends Declarations>(
  options: Pick<Setting, "section" | "offeredWhen" | "when">,
  declared: Declared,
): Declared {
  const entries = Object.entries(declared).map(([key, setting]) => [key, { ...setting, ...options }]);
  return Object.fromEntries(entries) as Declared;
}
