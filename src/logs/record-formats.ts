import { CanError, show, type ErrorDetails } from "../base/errors";
import { channelNumber } from "./formats/asc/asc-writer";
import { endingOf, hasLogEnding } from "./log-names";

export const RECORD_FORMATS = ["candump", "asc"] as const;
export type RecordFormat = (typeof RECORD_FORMATS)[number];

/** With "auto", the file's ending decides. */
export type FormatChoice = RecordFormat | "auto";

/** Besides those of logs, the endings that promise something that a recording is not. */
const OTHER_ENDINGS = new Set(["json", "xlsx", "zip"]);

export function formatFor(path: string, choice: FormatChoice): RecordFormat {
  if (choice !== "auto") return choice;
  return endingOf(path) === "asc" ? "asc" : "candump";
}

/** What is wrong, if the file's ending promises another format than it gets. Many formats end in `.log`. */
export function endingProblem(path: string, choice: FormatChoice): string | undefined {
  const ending = endingOf(path);
  const format = formatFor(path, choice);
  const isPromise = ending !== "log" && (hasLogEnding(path) || OTHER_ENDINGS.has(ending));
  if (!isPromise || ending === format) return undefined;
  const remedy =
    ending === "asc"
      ? "Choose the format Vector ASC, or end the name in .log"
      : `The node cannot write .${ending} files. End the name in .log for candump, or in .asc for Vector ASC`;
  return `The name ends in .${ending}, but the file gets ${format === "asc" ? "Vector ASC" : "candump"} text. ${remedy}`;
}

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
