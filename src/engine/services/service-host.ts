import { problemOf } from "../../base/errors";
import type { Connection } from "../../bus/connection";
import { closedBus } from "../../bus/transmit-queue";
import { Turns } from "../../protocols/endpoints/turns";
import { HostedEndpoint } from "./endpoint/service";
import { Mailbox } from "./mailbox";
import type { Delivery, EndpointCommand, Note } from "./notes";

/** The endpoints of one bus, wherever its connection runs. */
export class EndpointHost {
  private readonly all = new Map<number, { hosted: HostedEndpoint; mailbox: Mailbox }>();
  private readonly turns = new Turns();
  /** For endpoints that have gone. */
  private lastDeliveries: Delivery[] = [];
  private isClosed = false;

  /** `onDeliveries` is called when there is something to take. */
  constructor(
    private readonly connection: Connection,
    private readonly onDeliveries: () => void,
    private readonly isPaused = (): boolean => false,
  ) {}

  obey(command: EndpointCommand): void {
    const { endpoint } = command;
    const { hosted, mailbox } = this.all.get(endpoint) ?? {};
    switch (command.action) {
      case "add":
        return this.add(command);
      case "ask":
        return hosted ? hosted.ask(command) : this.refuse(command);
      case "start":
      case "stop":
        return hosted?.setStopped(command.action === "stop");
      case "withdraw":
        return hosted?.withdrawJobs();
      case "more":
        mailbox?.askForMore();
        return mailbox?.hasDeliveries ? this.onDeliveries() : undefined;
      case "remove":
        return this.remove(endpoint);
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
    for (const endpoint of [...this.all.keys()]) this.remove(endpoint);
  }

  private add({ endpoint, spec, isStopped }: Extract<EndpointCommand, { action: "add" }>): void {
    if (this.isClosed) return;
    const mailbox = new Mailbox(endpoint);
    const post = (note: Note): void => {
      mailbox.add(note);
      if (mailbox.hasDeliveries) this.onDeliveries();
    };
    const shared = { isPaused: this.isPaused, turns: this.turns, isClosed: (): boolean => this.isClosed };
    this.all.set(endpoint, {
      mailbox,
      hosted: new HostedEndpoint(spec, isStopped, this.connection, post, shared),
    });
  }

  private refuse({ endpoint, job }: Extract<EndpointCommand, { action: "ask" }>): void {
    const note: Note = { type: "done", job, problem: problemOf(closedBus()) };
    this.lastDeliveries.push({ endpoint, type: "prompt", note });
    this.onDeliveries();
  }

  private remove(endpoint: number): void {
    const entry = this.all.get(endpoint);
    if (!entry) return;
    this.all.delete(endpoint);
    entry.hosted.close();
    this.lastDeliveries = this.lastDeliveries.concat(entry.mailbox.takeLast());
    this.onDeliveries();
  }
}
