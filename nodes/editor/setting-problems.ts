import { CanError, type FieldPath } from "../../src/base/errors";
import { DeclaredSettings, type Declarations } from "../../src/base/setting-declarations";
import { Settings } from "../../src/base/settings";
import { variableIn } from "./scopes";

/** Runs the checks of a deploy, as far as they do not depend on a variable such as "${X}". */

class UnknownValue extends Error {}

class SettingsBeforeDeploy extends Settings {
  override raw(key: string): unknown {
    const value = super.raw(key);
    if ([value].flat().some((item) => variableIn(item) !== undefined)) throw new UnknownValue();
    return value;
  }

  protected override like(values: object, place: FieldPath): Settings {
    return new SettingsBeforeDeploy(values, place);
  }
}

export function beforeDeploy(declared: Declarations, stored: object): DeclaredSettings {
  return new DeclaredSettings(declared, new SettingsBeforeDeploy(stored));
}

/** Undefined if the answer depends on a variable, or on a setting that is wrong. */
export function ifKnown<Answer>(question: () => Answer): Answer | undefined {
  try {
    return question();
  } catch (thrown) {
    if (thrown instanceof UnknownValue || thrown instanceof CanError) return undefined;
    throw thrown;
  }
}

/** Whether it is set although it is not on offer. */
export function isStray(settings: DeclaredSettings, key: string): boolean {
  const isWithheld = ifKnown(() => settings.active(key) && !settings.isOffered(key)) === true;
  return isWithheld && (ifKnown(() => settings.isSet(key)) ?? true);
}

function ownProblem(settings: DeclaredSettings, key: string): CanError[] {
  try {
    settings.read(key);
    return [];
  } catch (thrown) {
    if (thrown instanceof UnknownValue) return [];
    if (!(thrown instanceof CanError)) throw thrown;
    // The fault of a setting that this one depends on is told there.
    const atFault = thrown.details?.field?.[settings.stored.place.length] ?? key;
    return atFault === key ? [thrown] : [];
  }
}

/** For a list, there is one for each wrong field of its rows. */
export function problemsOf(settings: DeclaredSettings, key: string): CanError[] {
  const rows = ifKnown(() => settings.rowsOf(key)) ?? [];
  const inRows = rows.flatMap((row) =>
    Object.keys(row.declared).flatMap((column) => problemsOf(row, column)),
  );
  return inRows.length > 0 ? inRows : ownProblem(settings, key);
}
