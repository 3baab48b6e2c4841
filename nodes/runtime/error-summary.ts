import { readFileSync } from "node:fs";
import { join } from "node:path";
import { CanError, type ErrorCode, showField } from "../../src/base/errors";
import { getOwn, isRecord } from "../../src/base/records";
import { describeField, fieldLabel } from "../setting-labels";
import { declaredSettings } from "./declarations";

/** Node-RED's Debug sidebar shows only the first 30 characters of a text, so those must name the cause. */

const SUMMARIES: Partial<Record<ErrorCode, string>> = {
  CAN_INVALID_SETTING: "Wrong setting",
  CAN_DBC_UNREADABLE: "Cannot read the database",
  CAN_DBC_INVALID: "Not a valid database",
  CAN_DBC_INCOMPLETE: "Incomplete database",
  CAN_INVALID_DESCRIPTION: "Wrong description",
  CAN_LIMIT_EXCEEDED: "Too large",
  CAN_UNKNOWN_MESSAGE: "Unknown message",
  CAN_AMBIGUOUS_MESSAGE: "Several messages fit",
  CAN_UNKNOWN_SIGNAL: "Unknown signal",
  CAN_INACTIVE_SIGNAL: "Not on this page",
  CAN_SIGNAL_CONFLICT: "Signals conflict",
  CAN_SIGNAL_PAST_END: "Past the message's end",
  CAN_INVALID_VALUE: "Wrong value",
  CAN_OUT_OF_RANGE: "Out of range",
  CAN_VALUE_TOO_LARGE: "Value too large",
  CAN_DRIVER_MISSING: "Driver missing",
  CAN_BUS_UNAVAILABLE: "Bus unavailable",
  CAN_UNSUPPORTED: "Not supported by the bus",
  CAN_DEVICE_ERROR: "Adapter error",
  CAN_QUEUE_FULL: "Queue full",
  CAN_SEND_TIMEOUT: "Sending timed out",
  CAN_STALLED: "Stall limit passed",
  CAN_INPUT_TIMEOUT: "Input timeout",
  CAN_INVALID_COMMAND: "Wrong command",
  CAN_INVALID_REQUEST: "Wrong request",
  CAN_TRANSFER_FAILED: "Transfer failed",
  CAN_LOG_UNREADABLE: "Cannot read the log",
  CAN_LOG_INVALID: "Not a valid log",
  CAN_LOG_UNWRITABLE: "Cannot write the log",
  CAN_DISK_FULL: "Disk full",
  CAN_PATH_REFUSED: "File name refused",
  CAN_TRUNCATED: "Data cut short",
  CAN_CORRUPT_DATA: "Corrupt data",
  MODBUS_INVALID_FRAME: "Invalid Modbus frame",
};

/** With other codes, a field is one of a description or of a frame. */
const ABOUT_SETTINGS: ErrorCode[] = ["CAN_INVALID_SETTING", "CAN_UNSUPPORTED"];

const catalogues = new Map<string, unknown>();

/** One of the texts of the node's dialog. */
function textOf(type: string, key: string): string | undefined {
  if (!catalogues.has(type)) {
    const path = join(__dirname, "..", type, `locales/en-US/${type}.json`);
    catalogues.set(type, JSON.parse(readFileSync(path, "utf8")));
  }
  let found = catalogues.get(type);
  for (const step of key.split(".")) found = isRecord(found) ? getOwn(found, step) : undefined;
  return typeof found === "string" ? found : undefined;
}

function summaryOf({ code, details = {} }: CanError): string | undefined {
  const { field, isMissing, name, summary, isSelfExplaining } = details;
  if (field?.[0] === "msg") return `${isMissing ? "Missing" : "Wrong"} “${showField(field)}”`;
  const usual = isSelfExplaining ? undefined : SUMMARIES[code];
  return summary ?? (usual && name !== undefined ? `${usual}: ${name}` : usual);
}

/** Catch nodes get an error's `toString`, which would else begin with its class. */
class FlowError extends CanError {
  override toString(): string {
    return this.message;
  }
}

/** Undefined if the error is about nothing that the node's dialog has. */
function aboutSetting(error: CanError, type: string, stored: object | undefined): FlowError | undefined {
  const { code, details } = error;
  if (!details?.field || !ABOUT_SETTINGS.includes(code)) return undefined;
  const settings = stored && declaredSettings(type, stored);
  const texts = (key: string): string | undefined => textOf(type, key);
  const text = describeField(error, texts, settings);
  const label = fieldLabel(details.field, texts, settings);
  return text === undefined ? undefined : new FlowError(code, text, { ...details, label });
}

/** The error as a node of this type reports it. Some labels depend on the node's `stored` settings. */
export function withSummary(error: Error, type: string, stored?: object): Error {
  if (!(error instanceof CanError) || error instanceof FlowError) return error;
  const summary = summaryOf(error);
  const text = summary ? `${summary}. ${error.message}` : error.message;
  return aboutSetting(error, type, stored) ?? new FlowError(error.code, text, error.details);
}
