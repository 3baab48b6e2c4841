import { isRecord } from "../base/records";
import type { MessageDescription } from "../signals/description/description";

/** A signal takes the place of one with its name. The message's other facts stay, but it may grow. */
export function withSignals(message: MessageDescription, own: MessageDescription): MessageDescription {
  const names = new Set(own.signals.map((signal) => (isRecord(signal) ? signal.name : undefined)));
  const signals = [...message.signals.filter(({ name }) => !names.has(name)), ...own.signals];
  const cycleTime = own.cycleTime ?? message.cycleTime;
  return { ...message, size: Math.max(message.size, own.size), signals, ...(cycleTime && { cycleTime }) };
}
