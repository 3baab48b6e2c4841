import { DiagnosticClient, type DiagnosticOptions } from "../../protocols/diagnostics/client";
import type { DiagnosticReply } from "../../protocols/diagnostics/exchange";
import { IsoTpEndpoint, type IsoTpEvent } from "../../protocols/isotp/endpoint";
import type { IsoTpOptions } from "../../protocols/isotp/options";
import type { ClaimState } from "../../protocols/j1939/claim";
import type { J1939Options } from "../../protocols/j1939/options";
import { type J1939Event, J1939Participant, type J1939Task } from "../../protocols/j1939/participant";
import type { J1939Reply } from "../../protocols/j1939/requester";
import type { Endpoint, Link } from "../../protocols/endpoints/endpoint";

/** The plain data that each kind of endpoint takes and gives. */
export interface Kinds {
  isotp: { options: IsoTpOptions; request: Buffer; reply: never; event: IsoTpEvent; state: never };
  diagnostics: {
    options: DiagnosticOptions;
    request: Buffer;
    reply: DiagnosticReply;
    event: never;
    state: never;
  };
  j1939: {
    options: J1939Options;
    request: J1939Task;
    reply: J1939Reply;
    event: J1939Event;
    state: ClaimState;
  };
}

export type EndpointSpec<Kind extends keyof Kinds = keyof Kinds> = {
  [Each in Kind]: { kind: Each; options: Kinds[Each]["options"] };
}[Kind];

export function createEndpoint(spec: EndpointSpec, link: Link<unknown, unknown>): Endpoint<unknown, unknown> {
  switch (spec.kind) {
    case "isotp":
      return new IsoTpEndpoint(link, spec.options);
    case "diagnostics":
      return new DiagnosticClient(link, spec.options);
    case "j1939":
      return new J1939Participant(link, spec.options);
  }
}
