import { attempt, CanError, show } from "../base/errors";
import { addTo } from "../base/records";
import { readSettings } from "../base/setting-declarations";
import { Settings } from "../base/settings";
import type { MessageDescription } from "../signals/description/description";
import type { FrameProcessor } from "../signals/frame-processor";
import { periodOf, sendersOf } from "../signals/description/send-type";
import { attemptMessage } from "../signals/selection";
import { errorWithHint, suggestNearest } from "../base/suggest";
import { CHOICE_SETTINGS, CYCLE_TIME, ROW_MESSAGE } from "./settings";

export interface ChosenMessage {
  message: MessageDescription;
  /** Its row in the `messages` setting; empty if it has none. */
  row: Settings;
  /** The row's cycle time, else the database's. */
  period: number | undefined;
}

function messagesOfEcu(processor: FrameProcessor, ecu: string): MessageDescription[] {
  const messages = processor.messages.filter((message) => sendersOf(message).includes(ecu));
  if (messages.length > 0) return messages;
  const hint = suggestNearest(ecu, new Set(processor.messages.flatMap(sendersOf)));
  throw errorWithHint("CAN_UNKNOWN_MESSAGE", `No message is transmitted by ${show(ecu)}.`, hint, {
    summary: "Unknown ECU",
  });
}

export function withoutRow(message: MessageDescription): ChosenMessage {
  return { message, row: new Settings({}), period: periodOf(message) };
}

export interface MessageChoice {
  listed: ChosenMessage[];
  ofEcu: ChosenMessage[];
  /** For what is named, but cannot be chosen. The rest of the choice still holds. */
  errors: CanError[];
}

/** The messages of the `ecu` setting, and those of `messages`: names, or rows that have a `message`. */
export function chooseMessages(processor: FrameProcessor, settings: Settings): MessageChoice {
  const { ecu, messages } = readSettings(CHOICE_SETTINGS, settings);
  const errors: CanError[] = [];
  const rows = new Map<MessageDescription, Settings[]>();
  for (const row of messages) {
    const named = attempt(errors, () => readSettings({ message: ROW_MESSAGE }, row));
    const message = named && attemptMessage(processor, named.message, errors);
    if (message) addTo(rows, message, row);
  }
  const choose = ([message, [row, second]]: [MessageDescription, Settings[]]): ChosenMessage => {
    if (!row || second)
      throw new CanError(
        "CAN_INVALID_SETTING",
        `Setting messages names ${show(message.name)} more than once`,
        { summary: "A message is listed twice" },
      );
    const { cycleTime } = readSettings({ cycleTime: CYCLE_TIME }, row);
    return { message, row, period: cycleTime ?? periodOf(message) };
  };
  const listed = [...rows].flatMap((entry) => attempt(errors, () => choose(entry)) ?? []);
  const ofEcu = ecu === "" ? [] : (attempt(errors, () => messagesOfEcu(processor, ecu)) ?? []);
  return { listed, ofEcu: ofEcu.filter((message) => !rows.has(message)).map(withoutRow), errors };
}
