import { CanError, show } from "../base/errors";
import { MAX_TIMER_MS } from "../base/clock";
import { Settings } from "../base/settings";
import type { MessageDescription } from "../signals/description/description";
import type { FrameProcessor } from "../signals/frame-processor";
import { periodOf, sendersOf } from "../signals/description/send-type";
import { suggestNearest } from "../base/suggest";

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
  throw new CanError("CAN_UNKNOWN_MESSAGE", `No message is transmitted by ${show(ecu)}.${hint}`);
}

export function withoutRow(message: MessageDescription): ChosenMessage {
  return { message, row: new Settings({}), period: periodOf(message) };
}

/** The messages of the `ecu` setting, and those of `messages`: names, or rows that have a `message`. */
export function chooseMessages(
  processor: FrameProcessor,
  settings: Settings,
): { listed: ChosenMessage[]; ofEcu: ChosenMessage[] } {
  const listed = settings.rows("messages", "message").map((row) => {
    const id = row.raw("message");
    const message = processor.getMessage(typeof id === "number" ? id : row.text("message"));
    return { message, row, period: row.number("cycleTime", 1, MAX_TIMER_MS) ?? periodOf(message) };
  });
  const taken = new Set(listed.map(({ message }) => message));
  if (taken.size < listed.length) throw settings.invalid("messages", "a list that names each message once");
  const ecu = settings.text("ecu");
  const ofEcu = ecu === "" ? [] : messagesOfEcu(processor, ecu).filter((message) => !taken.has(message));
  return { listed, ofEcu: ofEcu.map(withoutRow) };
}
