import { CanError, show, type ErrorDetails } from "../base/errors";
import { ascWriter, channelNumber } from "./formats/asc/asc-writer";
import { candumpWriter } from "./formats/candump-log";

export const WRITERS = { candump: candumpWriter, asc: ascWriter };
export type RecordFormat = keyof typeof WRITERS;
export const RECORD_FORMATS = Object.keys(WRITERS) as RecordFormat[];

/** Why a log of this format cannot name the channel, if it cannot. */
export function channelError(
  channel: string,
  format: RecordFormat,
  details?: ErrorDetails,
): CanError | undefined {
  const refuse = (cause: string): CanError =>
    new CanError("CAN_INVALID_SETTING", `${show(channel)} ${cause}`, details);
  if (!/^[\w.-]{1,32}$/.test(channel)) return refuse("is not a channel name such as can0 or 1");
  if (format === "asc" && !Number.isSafeInteger(channelNumber(channel)))
    return refuse("has too large a number for a channel in ASC");
  return undefined;
}
