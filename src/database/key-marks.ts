import { getOwn } from "../base/records";
import type { MessageDescription } from "../signals/description/description";
import { idKeyOf } from "../signals/description/message-id";
import { flag, recordOf, type Rule } from "../signals/description/shape";
import { canBeKey, KEY_RULE } from "../signals/description/key";

/**
 * Which signals of a file the user has made keys, or no longer keys: by the message's id in hex, and then by the
 * signal's name. A mark holds nothing else of the signal, so that goes on following the file.
 */
export type KeyMarks = Record<string, Record<string, boolean>>;

export const keyMarksRule: Rule = recordOf(
  recordOf(flag.test, "").test,
  'true or false by hex id and signal, such as { "356": { "Instance": true } }',
);

/** A mark that the file cannot follow. */
export interface MisfitMark {
  id: string;
  signal: string;
  cause: string;
}

export function withKeys(message: MessageDescription, marks: KeyMarks): MessageDescription {
  const own = getOwn(marks, idKeyOf(message));
  if (!own) return message;
  const signals = message.signals.map((signal) => {
    const key = getOwn(own, signal.name);
    return key === undefined ? signal : { ...signal, key };
  });
  return { ...message, signals };
}

function misfitOf(message: MessageDescription | undefined, name: string): string | undefined {
  if (!message) return "belongs to a message that the file does not have";
  const signals = message.signals.filter((signal) => signal.name === name);
  if (signals.length === 0) return "is not in that message";
  return signals.every(canBeKey) ? undefined : `is not ${KEY_RULE}`;
}

/** Only a key that is wanted can be missed: without it, the values of several senders would be mixed. */
export function misfitMarks(messages: readonly MessageDescription[], marks: KeyMarks): MisfitMark[] {
  const byId = new Map(messages.map((message) => [idKeyOf(message), message]));
  return Object.entries(marks).flatMap(([id, own]) =>
    Object.entries(own).flatMap(([signal, isKey]) => {
      const cause = isKey ? misfitOf(byId.get(id), signal) : undefined;
      return cause === undefined ? [] : [{ id, signal, cause }];
    }),
  );
}
