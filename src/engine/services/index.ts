import { DiagnosticClient } from "../../protocols/diagnostics/client";
import { IsoTpEndpoint } from "../../protocols/isotp/endpoint";
import { J1939Participant } from "../../protocols/j1939/participant";
import { cyclicService } from "./cyclic/service";
import { endpointService } from "./endpoint/service";

/** All that can run beside a connection. */
export const SERVICES = {
  cyclic: cyclicService,
  isotp: endpointService(IsoTpEndpoint),
  diagnostics: endpointService(DiagnosticClient),
  j1939: endpointService(J1939Participant),
};

export interface ServiceSpec {
  kind: keyof typeof SERVICES;
  /** They must survive JSON. */
  options?: unknown;
}
