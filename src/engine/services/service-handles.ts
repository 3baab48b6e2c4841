import type { CanError } from "../../base/errors";
import { EndpointHandle, type EndpointUser, type HostLine } from "./endpoint/handle";
import type { EndpointSpec, Kinds } from "./index";
import type { Delivery } from "./notes";

type AnyHandle = Pick<EndpointHandle<keyof Kinds>, "attach" | "detach" | "passHeld" | "take" | "reader">;

/** Node-RED's end of the endpoints of one bus. */
export class EndpointHandles {
  private readonly all = new Map<number, AnyHandle>();
  private lastId = 0;

  constructor(private readonly line: HostLine) {}

  add<Kind extends keyof Kinds>(spec: EndpointSpec<Kind>, user: EndpointUser<Kind>): EndpointHandle<Kind> {
    const id = ++this.lastId;
    const handle = new EndpointHandle(id, spec, user, this.line, () => this.all.delete(id));
    this.all.set(id, handle);
    handle.attach();
    return handle;
  }

  attach(): void {
    for (const handle of this.all.values()) handle.attach();
  }

  detach(outage: CanError): void {
    for (const handle of this.all.values()) handle.detach(outage);
  }

  readonly passHeld = (): void => {
    for (const handle of this.all.values()) handle.passHeld();
  };

  take(delivery: Delivery): void {
    this.all.get(delivery.endpoint)?.take(delivery);
  }

  /** The endpoints keep their events until the returned function is called. */
  pause(): () => void {
    const ends = [...this.all.values()].map(({ reader }) => reader.pause());
    return () => ends.forEach((end) => end());
  }
}
