import { CanError, type ErrorDetails, orError } from "../../src/base/errors";
import { isRecord } from "../../src/base/records";
import { flag, milliseconds, special } from "../../src/base/setting-kinds";
import type { Settings } from "../../src/base/settings";
import { type ParsedRequest, parseRequest } from "../../src/protocols/diagnostics/request";
import { changesEcu } from "../../src/protocols/diagnostics/services";
import { DIAGNOSTIC_SETTINGS } from "../../src/protocols/diagnostics/settings";
import { BUS, NAME } from "../common-settings";

export const FIRST_REQUEST = { service: "currentData", pid: "speed" };

function wrongRequest(index: number, text: string, details?: ErrorDetails): CanError {
  const field = ["requests", index, ...(details?.field ?? [])];
  return new CanError("CAN_INVALID_SETTING", text, { ...details, field });
}

/** They are read one by one, so that the editor notices a variable among them. */
function fieldsOf(request: Settings): Record<string, unknown> {
  return Object.fromEntries(Object.keys(request.values).map((name) => [name, request.raw(name)]));
}

function readRequests(settings: Settings, key: string): ParsedRequest[] {
  return settings.list(key).map((item, index) => {
    const given = isRecord(item) ? fieldsOf(settings.only(key, item).inside(key)) : item;
    const request = orError(() => parseRequest(given));
    if (request instanceof CanError) throw wrongRequest(index, request.message, request.details);
    return request;
  });
}

function checkPolling(requests: ParsedRequest[], { interval }: { interval?: number }): CanError | undefined {
  const index = requests.findIndex(({ bytes: [code = 0, subFunction] }) => changesEcu(code, subFunction));
  const changing = requests[index];
  if (!changing || !interval) return undefined;
  return wrongRequest(
    index,
    `${changing.service} changes the ECU, so it cannot be polled. Send it with a message`,
  );
}

function checkQueueSize(size: number, { requests }: { requests: unknown[] }): string | undefined {
  return requests.length > size ? "at least the number of requests" : undefined;
}

const { txId, rxId, testerPresent, ...folded } = DIAGNOSTIC_SETTINGS;

export const SETTINGS = {
  name: NAME,
  bus: BUS,
  txId,
  rxId,
  requests: special(readRequests, { initial: [FIRST_REQUEST], check: checkPolling }),
  interval: milliseconds(0, { icon: "repeat" }),
  testerPresent,
  lengthByte: flag(),
  ...folded,
  queueSize: { ...folded.queueSize, check: checkQueueSize },
};
