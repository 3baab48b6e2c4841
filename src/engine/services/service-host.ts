import { problemOf } from "../../base/errors";
import { closedBus } from "../../bus/transmit-queue";
import { Turns } from "../../protocols/endpoints/turns";
import { SERVICES, type ServiceSpec } from ".";
import { Mailbox } from "./mailbox";
import type { Delivery, Note } from "./notes";
import type { Service, ServiceContext, ServiceKind } from "./service";

/** What a handle tells its host. */
export type HostCommand = { service: number } & (
  | { action: "add"; spec: ServiceSpec }
  | { action: "obey"; command: object }
  /** "more" asks for the next portion of notes. */
  | { action: "more" | "remove" }
);

/** Runs the services of one bus, in the process that has its connection. */
export class ServiceHost {
  private readonly all = new Map<number, { service: Service; mailbox: Mailbox }>();
  private readonly turns = new Turns();
  /** For services that have gone. */
  private lastDeliveries: Delivery[] = [];
  private isClosed = false;

  /** `onDeliveries` is called when there is something to take. */
  constructor(
    private readonly place: Pick<ServiceContext, "connection" | "isInEngine" | "isPaused">,
    private readonly onDeliveries: () => void,
  ) {}

  obey(order: HostCommand): void {
    const id = order.service;
    const entry = this.all.get(id);
    switch (order.action) {
      case "add":
        return this.add(id, order.spec);
      case "obey":
        return entry ? entry.service.obey(order.command) : this.refuse(id, order.command);
      case "more":
        entry?.mailbox.askForMore();
        return entry?.mailbox.hasDeliveries ? this.onDeliveries() : undefined;
      case "remove":
        return this.remove(id);
    }
  }

  takeDeliveries(): Delivery[] {
    const last = this.lastDeliveries;
    this.lastDeliveries = [];
    return last.concat(...[...this.all.values()].map(({ mailbox }) => mailbox.take()));
  }

  /** For good. */
  close(): void {
    this.isClosed = true;
    for (const id of [...this.all.keys()]) this.remove(id);
  }

  private add(id: number, spec: ServiceSpec): void {
    if (this.isClosed) return;
    const mailbox = new Mailbox(id);
    const post = (note: Note): void => {
      mailbox.add(note);
      if (mailbox.hasDeliveries) this.onDeliveries();
    };
    const context = { ...this.place, turns: this.turns, isEnding: (): boolean => this.isClosed, post };
    const kind: ServiceKind = SERVICES[spec.kind];
    this.all.set(id, { service: kind.create(context, spec.options), mailbox });
  }

  private refuse(id: number, { job }: { job?: number }): void {
    if (job === undefined) return;
    const note: Note = { type: "done", job, problem: problemOf(closedBus()) };
    this.lastDeliveries.push({ service: id, type: "prompt", note });
    this.onDeliveries();
  }

  private remove(id: number): void {
    const entry = this.all.get(id);
    if (!entry) return;
    this.all.delete(id);
    entry.service.close();
    this.lastDeliveries = this.lastDeliveries.concat(entry.mailbox.takeLast());
    this.onDeliveries();
  }
}
