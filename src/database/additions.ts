import { show } from "../base/errors";
import { isRecord } from "../base/records";
import type { Descriptions } from "../signals/description/description";
import { descriptionsShape, messageShape } from "../signals/description/description-shapes";
import { type Fault, faultOf, invalidDescription } from "../signals/description/fault";
import { idKeyOf } from "../signals/description/message-id";
import { validateDescriptions } from "../signals/description/validate";
import type { Database } from "./database";
import { type KeyMarks, keyMarksRule, misfitMarks, withKeys } from "./key-marks";
import { withSignals } from "./with-signals";

/** What the user lays over a file. */
export interface Additions extends Descriptions {
  version?: 1;
  keys?: KeyMarks;
}

const TITLE = "Own signals";

/** What is wrong with them as a whole, before their messages are looked at. The editor uses it too. */
export function additionsFault(additions: unknown): Fault | undefined {
  if (!isRecord(additions)) return descriptionsShape(additions);
  const { keys, ...descriptions } = additions;
  const hasWrongKeys = keys !== undefined && !keyMarksRule.test(keys);
  return hasWrongKeys ? faultOf("keys", `must be ${keyMarksRule.expected}`) : descriptionsShape(descriptions);
}

function checkShape(additions: unknown): asserts additions is Additions {
  const ownFault = additionsFault(additions);
  if (ownFault) throw invalidDescription({ title: TITLE, path: [] }, ownFault);
  for (const [index, message] of (additions as Additions).messages.entries()) {
    const fault = messageShape(message);
    if (fault) throw invalidDescription({ title: TITLE, path: ["messages", index] }, fault);
  }
}

function checkMarks({ messages }: Database, keys: KeyMarks): void {
  const [misfit] = misfitMarks(messages, keys);
  if (!misfit) return;
  const { id, signal, cause } = misfit;
  const text = `${show(signal)} ${cause}. Remove the mark in the database's dialog, and mark the right signal`;
  const place = { title: `The key of the message with the id ${show(id)}`, path: ["keys", id] };
  throw invalidDescription(place, faultOf(signal, cause, text));
}

/**
 * Lays a user's own descriptions over a database, which stays as it is. A message with the id of one of the
 * database's adds its signals to that. They are only valid together, since they may use its selectors.
 */
export function withAdditions(database: Database, additions: unknown): Database {
  checkShape(additions);
  const { keys = {} } = additions;
  checkMarks(database, keys);
  const messages = database.messages.map((message) => withKeys(message, keys));
  const places = new Map(messages.map((message, place) => [idKeyOf(message), place]));
  const names = new Set(messages.map(({ name }) => name));
  for (const own of additions.messages) {
    const place = places.get(idKeyOf(own)) ?? messages.length;
    const message = messages[place];
    messages[place] = message
      ? withSignals(message, own)
      : { ...own, ...(names.has(own.name) && { sharesName: true }) };
    places.delete(idKeyOf(own));
  }
  const merged = { ...database, messages };
  validateDescriptions(merged);
  return merged;
}
