import { getOwn, setOwn } from "../../../src/base/records";
import { type KeyMarks, keyMarksRule, type MisfitMark, misfitMarks } from "../../../src/database/key-marks";
import type { MessageDescription, SignalDescription } from "../../../src/signals/description/description";
import { idKeyOf } from "../../../src/signals/description/message-id";

/** The user's choice of keys among the signals of the file. It keeps the dialog's copy of the file in step. */
export class FileKeys {
  private readonly marks: KeyMarks;
  private messages: readonly MessageDescription[] = [];
  /** Those that the file itself makes keys. */
  private inFile = new Set<SignalDescription>();

  constructor(stored: unknown) {
    this.marks = keyMarksRule.test(stored) ? structuredClone(stored as KeyMarks) : {};
  }

  /** As it is stored in the flow. */
  get chosen(): KeyMarks | undefined {
    const used = Object.entries(this.marks).filter(([, own]) => Object.keys(own).length > 0);
    return used.length > 0 ? Object.fromEntries(used) : undefined;
  }

  get misfits(): MisfitMark[] {
    return misfitMarks(this.messages, this.marks);
  }

  /** For the messages of a file that has just been read. */
  applyTo(messages: readonly MessageDescription[]): void {
    this.messages = messages;
    this.inFile = new Set(messages.flatMap(({ signals }) => signals.filter(({ key }) => key)));
    for (const message of messages) this.update(message);
  }

  choose(message: MessageDescription, signal: SignalDescription, isKey: boolean): void {
    const id = idKeyOf(message);
    const own = getOwn(this.marks, id) ?? {};
    setOwn(this.marks, id, own);
    if (isKey === this.inFile.has(signal)) Reflect.deleteProperty(own, signal.name);
    else setOwn(own, signal.name, isKey);
    this.update(message);
  }

  remove({ id, signal }: MisfitMark): void {
    Reflect.deleteProperty(getOwn(this.marks, id) ?? {}, signal);
    for (const message of this.messages) if (idKeyOf(message) === id) this.update(message);
  }

  private update(message: MessageDescription): void {
    const own = getOwn(this.marks, idKeyOf(message));
    if (!own) return;
    for (const signal of message.signals) signal.key = getOwn(own, signal.name) ?? this.inFile.has(signal);
  }
}
