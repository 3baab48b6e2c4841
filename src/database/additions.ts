import { CanError } from "../base/errors";
import type { Descriptions } from "../signals/description/description";
import { descriptionsShape, messageShape } from "../signals/description/description-shapes";
import { idKeyOf } from "../signals/description/message-id";
import { validateDescriptions } from "../signals/description/validate";
import type { Database } from "./database";
import { withSignals } from "./with-signals";

/**
 * Lays a user's own descriptions over a database, which stays as it is. A message with the id of one of the
 * database's adds its signals to that. They are only valid together, since they may use its selectors.
 */
export function withAdditions(database: Database, additions: unknown): Database {
  const problem =
    descriptionsShape(additions) ?? (additions as Descriptions).messages.map(messageShape).find(Boolean);
  if (problem) throw new CanError("CAN_INVALID_DESCRIPTION", `Own signals: ${problem}`);
  const messages = [...database.messages];
  const places = new Map(messages.map((message, place) => [idKeyOf(message), place]));
  const names = new Set(messages.map(({ name }) => name));
  for (const own of (additions as Descriptions).messages) {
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
