import type { Limits } from "../../../protocols/endpoints/endpoint";
import type { SERVICES } from "..";
import type { EndpointClass } from "./service";

type Services = typeof SERVICES;

export type EndpointKind = {
  [Kind in keyof Services]: Services[Kind] extends { Endpoint: unknown } ? Kind : never;
}[keyof Services];

/** The plain data that each kind of endpoint takes and gives, as its class declares it. */
export type EndpointData = {
  [Kind in EndpointKind]: Services[Kind]["Endpoint"] extends EndpointClass<
    infer Options,
    infer Request,
    infer Reply,
    infer Event,
    infer State
  >
    ? { options: Options; request: Request; reply: Reply; event: Event; state: State }
    : never;
};

export interface EndpointSpec<Kind extends EndpointKind> {
  kind: Kind;
  options: EndpointData[Kind]["options"] & Pick<Limits, "maxWait">;
}
