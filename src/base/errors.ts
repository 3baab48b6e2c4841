/** Codes are part of the public contract: docs/errors.md explains each. */
export type ErrorCode =
  | "CAN_INVALID_FRAME"
  | "CAN_INVALID_SETTING"
  | "CAN_DBC_UNREADABLE"
  | "CAN_DBC_INVALID"
  | "CAN_DBC_INCOMPLETE"
  | "CAN_INVALID_DESCRIPTION"
  | "CAN_LIMIT_EXCEEDED"
  | "CAN_UNKNOWN_MESSAGE"
  | "CAN_AMBIGUOUS_MESSAGE"
  | "CAN_UNKNOWN_SIGNAL"
  | "CAN_INACTIVE_SIGNAL"
  | "CAN_SIGNAL_CONFLICT"
  | "CAN_SIGNAL_PAST_END"
  | "CAN_INVALID_VALUE"
  | "CAN_OUT_OF_RANGE"
  | "CAN_VALUE_TOO_LARGE"
  | "CAN_DRIVER_MISSING"
  | "CAN_BUS_UNAVAILABLE"
  | "CAN_UNSUPPORTED"
  | "CAN_LISTEN_ONLY"
  | "CAN_DEVICE_ERROR"
  | "CAN_QUEUE_FULL"
  | "CAN_SEND_TIMEOUT"
  | "CAN_STALLED"
  | "CAN_INPUT_TIMEOUT"
  | "CAN_INVALID_COMMAND"
  | "CAN_INVALID_REQUEST"
  | "CAN_TRANSFER_FAILED"
  | "CAN_NO_ADDRESS"
  | "CAN_LOG_UNREADABLE"
  | "CAN_LOG_INVALID"
  | "CAN_LOG_UNWRITABLE"
  | "CAN_DISK_FULL"
  | "CAN_PATH_REFUSED"
  | "CAN_TRUNCATED"
  | "CAN_CORRUPT_DATA"
  | "MODBUS_INVALID_PDU"
  | "MODBUS_INVALID_FRAME"
  | "MODBUS_CANNOT_LISTEN"
  | "CAN_CLOSED";

/** The way to a value within settings or descriptions, such as ["messages", 0, "dataId"]. */
export type FieldPath = readonly (string | number)[];

/** What an error's text says, as plain data. Code reads this, and never the text. */
export interface ErrorDetails {
  /** The value at fault. */
  field?: FieldPath;
  /** What is wrong, without saying where. With a `field`, it follows that field's name or label: "must be text". */
  cause?: string;
  isMissing?: boolean;
  /** What a dialog calls the `field`. A node adds it when it reports the error. */
  label?: string;
  /** Of the signal or message that it is about. */
  name?: string;
  /** A few words that stand before the text in a flow, in place of those for the code. */
  summary?: string;
  /** The text begins with the cause, so nothing stands before it in a flow. */
  isSelfExplaining?: boolean;
  /** The same for each error of one fault, where the text has parts that vary, such as a value or a suggestion. */
  identity?: string;
}

export class CanError extends Error {
  override name = "CanError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details?: ErrorDetails,
  ) {
    super(message);
  }
}

export function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(show(thrown));
}

/** The result, or the error of ours that the action threw. */
export function orError<Result>(action: () => Result): Result | CanError {
  try {
    return action();
  } catch (thrown) {
    if (thrown instanceof CanError) return thrown;
    throw thrown;
  }
}

/** For work on one of many items: if it fails, its error joins `errors`, and the other items go on. */
export function attempt<Result>(errors: CanError[], action: () => Result): Result | undefined {
  const result = orError(action);
  if (!(result instanceof CanError)) return result;
  errors.push(result);
  return undefined;
}

/** An error as plain data, for a report or another process. */
export interface Problem {
  code: ErrorCode;
  message: string;
  details?: ErrorDetails;
}

export function problemOf(error: Error): Problem {
  if (!(error instanceof CanError)) return { code: "CAN_DEVICE_ERROR", message: error.message };
  const { code, message, details } = error;
  return details ? { code, message, details } : { code, message };
}

export function errorOf({ code, message, details }: Problem): CanError {
  return new CanError(code, message, details);
}

/** Equal for two errors that tell of the same fault. */
export function identityOf(error: Error): string {
  return (error instanceof CanError ? error.details?.identity : undefined) ?? error.message;
}

/** Coarser than `identityOf`: for work that is repeated, whose failures with one code count as the same. */
export function codeOrText(error: Error): string {
  return error instanceof CanError ? error.code : error.message;
}

/** The same error within a longer text, such as one that names its file. */
export function reworded(error: CanError, reword: (text: string) => string, more?: ErrorDetails): CanError {
  const details = { ...error.details, ...more };
  if (details.identity !== undefined) details.identity = reword(details.identity);
  return new CanError(error.code, reword(error.message), details);
}

/** For an error whose text begins with its cause, so that a flow puts nothing before it. */
export function selfExplaining(error: CanError): CanError {
  return reworded(error, (text) => text, { isSelfExplaining: true });
}

/** As in "messages[0].dataId". */
export function showField(field: FieldPath): string {
  const steps = field.map((step, index) => {
    if (typeof step === "number") return `[${step}]`;
    return index === 0 ? step : `.${step}`;
  });
  return steps.join("");
}

const LONGEST_SHOWN_TEXT = 80;

/** A short rendering of any value for a message. It calls nothing that the value defines. */
export function show(value: unknown): string {
  if (typeof value === "string") {
    const cut = value.length > LONGEST_SHOWN_TEXT;
    return JSON.stringify(cut ? `${value.slice(0, LONGEST_SHOWN_TEXT)}…` : value);
  }
  if (typeof value === "number" || typeof value === "boolean") return String(value);
  if (typeof value === "bigint") return BigInt.asIntN(256, value) === value ? String(value) : "a huge bigint";
  if (value === undefined) return "nothing";
  if (value === null) return "null";
  if (Array.isArray(value)) return "an array";
  if (ArrayBuffer.isView(value)) return "a buffer";
  return typeof value === "object" ? "an object" : `a ${typeof value}`;
}

/** As in "A, B and 3 more". */
export function showSome(names: readonly string[], most: number): string {
  const listed = names.slice(0, most).join(", ");
  return names.length > most ? `${listed} and ${names.length - most} more` : listed;
}
