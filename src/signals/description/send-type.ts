import type { MessageDescription } from "./description";

// Every maker has names of its own for these.
const EVENT_SEND_TYPE =
  /event|spontan|on_?change|on_?write|request|trigger|if_?active|non_?(?:cycl|period)|acycl|aperiod/i;
const PERIODIC_SEND_TYPE = /(?<!non_?|\ba)(?:cycl|period)/i;

export function isEventMessage({ sendType = "" }: MessageDescription): boolean {
  return EVENT_SEND_TYPE.test(sendType) && !PERIODIC_SEND_TYPE.test(sendType);
}

/** How often the message is due. An event message's cycle time, where it has one, is only its fastest rate. */
export function periodOf(message: MessageDescription): number | undefined {
  return isEventMessage(message) ? undefined : message.cycleTime || undefined;
}

/** The ECUs that transmit the message. One can be named twice. */
export function sendersOf({ transmitter, transmitters = [] }: MessageDescription): string[] {
  return transmitter ? [transmitter, ...transmitters] : transmitters;
}
