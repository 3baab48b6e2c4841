import { CanError, show, type ErrorDetails } from "../base/errors";
import { channelNumber } from "./formats/asc/asc-writer";

export const RECORD_FORMATS = ["candump", "asc"] as const;
export type RecordFormat = (typeof RECORD_FORMATS)[number];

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
