import type { CanError } from "../../base/errors";
import type { Delivery } from "./notes";
import type { HostLine, ServiceHandle, ServiceLine } from "./service-handle";

/** Node-RED's end of the services of one bus. */
export class ServiceHandles {
  private readonly all = new Map<number, ServiceHandle>();
  private lastId = 0;

  constructor(private readonly line: HostLine) {}

  /** Starts a service, and gives its handle. */
  add<Handle extends ServiceHandle, Rest extends unknown[]>(
    HandleClass: new (line: ServiceLine, ...rest: Rest) => Handle,
    ...rest: Rest
  ): Handle {
    const id = ++this.lastId;
    const handle = new HandleClass({ ...this.line, id, forget: () => void this.all.delete(id) }, ...rest);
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

  take(delivery: Delivery): void {
    this.all.get(delivery.service)?.take(delivery);
  }

  tellBusState(): void {
    for (const handle of this.all.values()) handle.onBusState?.();
  }

  tellStall(error: CanError): void {
    for (const handle of this.all.values()) handle.onStall?.(error);
  }

  /** For a deploy: the services keep their messages for the flow until the returned function is called. */
  pause(): () => void {
    const ends = [...this.all.values()].map((handle) => handle.onDeploy?.());
    return () => ends.forEach((end) => end?.());
  }
}
