import { CanError, orError } from "../../base/errors";
import { AnswerReader, type Meaning } from "./answer-reader";
import { REFUSAL } from "./matching";
import { readCurrentData, readFaultCodes, readVehicleInfo } from "./obd-answers";
import { describeRefusal } from "./refusals";
import type { DiagnosticRequest } from "./request";
import { UDS_ANSWERS } from "./uds-answers";

const READERS: typeof UDS_ANSWERS = {
  currentData: readCurrentData,
  supportedPids: readCurrentData,
  storedFaults: readFaultCodes,
  pendingFaults: readFaultCodes,
  permanentFaults: readFaultCodes,
  vehicleInfo: readVehicleInfo,
  clearFaults: () => ({}),
  ...UDS_ANSWERS,
};

/** What a response to the request says. It has an `outcome` only if it is a refusal, or malformed. */
export function meaningOf(request: DiagnosticRequest, response: Buffer, hasJ1939Codes = false): Meaning {
  const { service } = request;
  const answer = new AnswerReader(response);
  const meaning = orError((): Meaning => {
    if (response[0] === REFUSAL) return { outcome: "refused", ...describeRefusal(answer.number(2) & 0xff) };
    return READERS[service]?.(answer, request, hasJ1939Codes) ?? { data: answer.bytes() };
  });
  return {
    service,
    ...(meaning instanceof CanError ? { outcome: "malformed", text: meaning.message } : meaning),
  };
}
