import { show } from "../../../base/errors";
import { hex, MAX_EXTENDED_ID, MAX_STANDARD_ID } from "../../../frame/frame";
import {
  MAX_MESSAGE_SIZE,
  type MessageDescription,
  type RawRange,
} from "../../../signals/description/description";
import { bitsNeeded, signalField } from "../../../signals/plan/field";
import type { DbcFile, MessageStatement, SignalStatement } from "./statements";

/** Messages and signals while the statements about them are applied. */

export interface SignalDraft extends SignalStatement {
  /** From SG_MUL_VAL_, by the selector's name. */
  selectors?: Map<string, RawRange[]>;
  /** Set once a warning has said that the signal cannot be used. */
  leftOut?: boolean;
}

export interface MessageDraft {
  file: DbcFile;
  offset: number;
  message: MessageDescription;
  /** By the name that other statements use, which is the short one. */
  signals: Map<string, SignalDraft>;
}

const EXTENDED_FLAG = 2 ** 31;
const UNASSIGNED_SIGNALS = "VECTOR__INDEPENDENT_SIG_MSG";

/** The id with bit 31 wherever it is extended, since files are not consistent about it. */
export function canonicalId(id: number): number {
  return id > MAX_STANDARD_ID && id < EXTENDED_FLAG ? id + EXTENDED_FLAG : id;
}

/** Undefined for what is no message on a bus. */
export function draftMessage(file: DbcFile, statement: MessageStatement): MessageDraft | undefined {
  const { offset, name, size, transmitter } = statement;
  if (name === UNASSIGNED_SIGNALS) return undefined;
  const warn = (text: string): void => {
    file.source.warn(offset, `Message ${show(name)} ${text}`);
  };
  const ext = statement.id > MAX_STANDARD_ID;
  const id = ext ? canonicalId(statement.id) - EXTENDED_FLAG : statement.id;
  if (id > MAX_EXTENDED_ID || size > MAX_MESSAGE_SIZE) {
    warn(
      `is left out: ${id > MAX_EXTENDED_ID ? `its id ${statement.id} needs more than 29 bits` : `its size is past the limit of ${MAX_MESSAGE_SIZE} bytes`}`,
    );
    return undefined;
  }
  if (ext && id === statement.id)
    warn(`has the id 0x${hex(id)} without bit 31; being above 0x7FF, it is taken as extended`);

  const message: MessageDescription = { name, id, ext, size, signals: [] };
  if (transmitter !== undefined) message.transmitter = transmitter;
  const draft: MessageDraft = { file, offset, message, signals: new Map() };
  for (const signal of statement.signals) addSignal(draft, signal);
  return draft;
}

export function warnOfSignal(
  { file, message }: MessageDraft,
  { offset, signal }: SignalDraft,
  text: string,
): void {
  file.source.warn(offset, `Signal ${show(signal.name)} of ${show(message.name)} ${text}`);
}

export function leaveOut(message: MessageDraft, signal: SignalDraft, cause: string): void {
  if (!signal.leftOut) warnOfSignal(message, signal, `is left out: ${cause}`);
  signal.leftOut = true;
}

function addSignal(message: MessageDraft, draft: SignalDraft): void {
  const { signal } = draft;
  if (message.signals.has(signal.name)) {
    leaveOut(message, draft, "an earlier one has the same name");
    return;
  }
  message.signals.set(signal.name, draft);
  if (signal.bitLength === 0) {
    leaveOut(message, draft, "its length is 0");
  } else if (signal.startBit + signal.bitLength > MAX_MESSAGE_SIZE * 8) {
    leaveOut(message, draft, `it reaches past the limit of ${MAX_MESSAGE_SIZE} bytes`);
  } else if (bitsNeeded(signalField(signal)) > message.message.size * 8) {
    signal.pastEnd = true;
    warnOfSignal(
      message,
      draft,
      `reaches past the message's ${message.message.size} bytes; only longer frames give it`,
    );
  }
  if (signal.factor === 0) {
    signal.factor = 1;
    warnOfSignal(message, draft, "has a factor of 0, which is taken as none");
  }
}
