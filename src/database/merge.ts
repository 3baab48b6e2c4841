import { CanError, show } from "../base/errors";
import { hex } from "../frame/frame";
import type { MessageDescription, UniqueIdDescription } from "../signals/description/description";
import { uniqueIdField } from "../signals/plan/field";
import { messageKeys } from "../signals/description/message-id";
import type { Source } from "./source";

interface Entry {
  message: MessageDescription;
  source: Source;
  offset: number;
}

/** The messages of all files, in order. Of two with one id, the first wins. */
export class MessageList {
  uniqueId: UniqueIdDescription | undefined;
  private firstFile: { source: Source; identity: string } | undefined;
  private readonly entries: Entry[] = [];
  private readonly owners = new Map<string, MessageDescription>();

  /** Files can only be merged if they tell messages apart by the same bits. */
  startFile(source: Source, uniqueId?: UniqueIdDescription): void {
    const identity = JSON.stringify(uniqueId ? uniqueIdField(uniqueId) : null);
    this.firstFile ??= { source, identity };
    if (identity !== this.firstFile.identity) {
      const cause = `${source.title} cannot be merged with ${this.firstFile.source.title}: their uniqueId differs`;
      throw new CanError("CAN_INVALID_DESCRIPTION", cause);
    }
    this.uniqueId ??= uniqueId;
  }

  /** False, with a warning, if the id is taken. */
  add(message: MessageDescription, source: Source, offset: number): boolean {
    source.memory.use(500);
    const keys = messageKeys(message, this.uniqueId !== undefined);
    const owner = keys.map((key) => this.owners.get(key)).find(Boolean);
    if (owner) {
      source.warn(
        offset,
        `Message ${show(message.name)} is left out: ${show(owner.name)} already has the id 0x${hex(message.id)}`,
      );
      return false;
    }
    for (const key of keys) this.owners.set(key, message);
    this.entries.push({ message, source, offset });
    return true;
  }

  /** Call once names are final. */
  finish(): MessageDescription[] {
    const names = new Set<string>();
    return this.entries.map(({ message, source, offset }) => {
      if (names.has(message.name) && !message.sharesName) {
        message.sharesName = true;
        source.warn(
          offset,
          `Message ${show(message.name)} has the name of an earlier one; encode either by its id`,
        );
      }
      names.add(message.name);
      return message;
    });
  }
}
