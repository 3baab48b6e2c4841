import { distance } from "fastest-levenshtein";
import { CanError, type ErrorCode, type ErrorDetails, show } from "./errors";

// Edit distance is quadratic, and both sides come from users.
const COMPARED_CHARACTERS = 128;

const MOST_TYPOS = 2;

function comparable(name: string): string {
  return name.slice(0, COMPARED_CHARACTERS).toLowerCase();
}

/** Whether it may be one of the names, misspelt. */
export function resemblesOneOf(text: string, names: readonly string[]): boolean {
  return names.some((name) => distance(comparable(text), comparable(name)) <= MOST_TYPOS);
}

/** ` Did you mean "Speed"?` for the nearest of the names, or nothing if there are none. */
export function suggestNearest(wanted: string, names: Iterable<string>): string {
  const target = comparable(wanted);
  let nearest: string | undefined;
  let nearestDistance = Infinity;
  for (const name of names) {
    const edits = distance(target, comparable(name));
    if (edits < nearestDistance) {
      nearest = name;
      nearestDistance = edits;
    }
  }
  return nearest === undefined ? "" : ` Did you mean ${show(nearest)}?`;
}

/** An error whose text ends with a hint. The hint can change with the database while the fault stays the same. */
export function errorWithHint(code: ErrorCode, text: string, hint: string, details?: ErrorDetails): CanError {
  return new CanError(code, text + hint, { ...details, identity: text });
}
