import type { CanError } from "../../base/errors";
import type { ConnectionState } from "../../bus/report";
import type { ServiceSpec } from ".";
import { NoteReader } from "./note-reader";
import type { Delivery, Note } from "./notes";
import type { HostCommand } from "./service-host";

/** How handles reach the host of their bus. */
export interface HostLine {
  readonly bus: { readonly state: ConnectionState; readonly error: Error | undefined };
  /** Commands to an engine become JSON. */
  readonly isInEngine: boolean;
  /** The command leaves at once. False if there is no engine to tell. */
  readonly tell: (command: HostCommand) => boolean;
  /** Calls back once the commands so far are in force and their prompt notes have come, or the engine has gone. */
  readonly whenObeyed: (done: () => void) => void;
}

/** The line of one handle. */
export interface ServiceLine extends HostLine {
  readonly id: number;
  readonly forget: () => void;
}

/** Stands in for a service in Node-RED, and outlives the engines that run it. */
export abstract class ServiceHandle<Command extends object = object> {
  protected readonly reader: NoteReader;
  protected isClosed = false;
  private lostAt: number | undefined;

  constructor(
    protected readonly line: ServiceLine,
    private readonly serviceSpec: ServiceSpec,
  ) {
    this.reader = new NoteReader(
      (note) => this.hear(note),
      () => line.tell({ service: line.id, action: "more" }),
    );
  }

  /** Tells a new service what it must know: at first, and after `outageMs` without one. */
  protected abstract restore(outageMs: number): void;
  protected abstract hear(note: Note): void;
  /** How far the flow is behind the service. */
  protected onLag?(lagMs: number): void;
  /** So many messages came too late for the flow. */
  protected onUntaken?(count: number): void;
  /** The engine has gone. */
  protected onLost?(outage: CanError): void;
  onBusState?(): void;
  /** The engine paused in a stall, and is about to resume. */
  onStall?(error: CanError): void;
  /** A deploy is coming. Returns the function that is called when messages may enter the flow again. */
  onDeploy?(): () => void;

  whenObeyed(done: () => void): void {
    this.line.whenObeyed(done);
  }

  /** For a host that does not know the service yet. */
  attach(): void {
    if (this.isClosed) return;
    this.line.tell({ service: this.line.id, action: "add", spec: this.serviceSpec });
    this.restore(this.lostAt === undefined ? 0 : performance.now() - this.lostAt);
    this.lostAt = undefined;
  }

  detach(outage: CanError): void {
    this.lostAt ??= performance.now();
    this.reader.putLast({ type: "state" });
    this.onLost?.(outage);
  }

  take(delivery: Delivery): void {
    switch (delivery.type) {
      case "prompt":
        return this.hear(delivery.note);
      case "portion":
        this.onLag?.(delivery.lagMs);
        this.reader.take(delivery.notes);
        return this.isClosed ? this.countUntaken(this.reader.close()) : undefined;
      case "removed":
        this.lostAt ??= performance.now();
        return this.countUntaken(delivery.untaken);
    }
  }

  /** False if there is no engine to tell. */
  protected tell(command: Command): boolean {
    return this.line.tell({ service: this.line.id, action: "obey", command });
  }

  /** Closes the service. Only the ends of its jobs are heard after that. */
  protected remove(): void {
    this.isClosed = true;
    this.countUntaken(this.reader.close());
    this.line.tell({ service: this.line.id, action: "remove" });
    this.line.whenObeyed(this.line.forget);
  }

  private countUntaken(count: number): void {
    if (count > 0) this.onUntaken?.(count);
  }
}
