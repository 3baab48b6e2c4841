import { readFileSync } from "node:fs";
import { join } from "node:path";
import { CanError, type ErrorCode } from "../../src/base/errors";
import { getOwn } from "../../src/base/records";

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

const LEADS_WITH_CAUSE =
  /^(?:No (?:CAN|database|flow)|There is no interface|Bus off|Unknown |Too long|The interface)/;

type Catalogue = Partial<Record<"label" | "rows", Record<string, string>>>;

const catalogues = new Map<string, Catalogue>();

/** What the node's dialog calls a setting. */
function labelOf(type: string, setting: string): string | undefined {
  let catalogue = catalogues.get(type);
  try {
    catalogue ??= JSON.parse(
      readFileSync(join(__dirname, "..", type, `locales/en-US/${type}.json`), "utf8"),
    ) as Catalogue;
  } catch {
    catalogue = {};
  }
  catalogues.set(type, catalogue);
  return getOwn(catalogue.label, setting) ?? getOwn(catalogue.rows, setting);
}

function summaryOf({ code, message, details }: CanError, type: string): string | undefined {
  const { setting, isMissing, name, summary } = details ?? {};
  if (setting !== undefined) {
    const label =
      labelOf(type, setting) ?? labelOf("can-bus", setting) ?? labelOf("can-dbc", setting) ?? setting;
    return `${isMissing ? "Missing" : "Wrong"} “${label}”`;
  }
  const usual = LEADS_WITH_CAUSE.test(message) ? undefined : SUMMARIES[code];
  return summary ?? (usual && name !== undefined ? `${usual}: ${name}` : usual);
}

/** Catch nodes get an error's `toString`, which would else begin with its class. */
class FlowError extends CanError {
  override toString(): string {
    return this.message;
  }
}

/** The error as a node of this type reports it. */
export function withSummary(error: Error, type: string): Error {
  if (!(error instanceof CanError) || error instanceof FlowError) return error;
  const summary = summaryOf(error, type);
  return new FlowError(error.code, summary ? `${summary}. ${error.message}` : error.message);
}
