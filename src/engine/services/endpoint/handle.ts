import { SYSTEM_CLOCK } from "../../../base/clock";
import { CanError, errorOf } from "../../../base/errors";
import type { ConnectionState } from "../../../bus/report";
import { type SendCallback, withdrawn } from "../../../bus/transmit-queue";
import { stopped } from "../../../protocols/endpoints/endpoint";
import { machineTime } from "../../ipc/machine-time";
import type { EndpointSpec, Kinds } from "../index";
import { type Delivery, type EndpointCommand, type Note, pack, type Packed, unpack } from "../notes";
import { NoteReader } from "../note-reader";

/** What a handle needs of its bus. */
export interface HostLine {
  readonly bus: { readonly state: ConnectionState; readonly error: Error | undefined };
  tell(command: EndpointCommand): void;
  /** Calls back once the commands so far are in force, and their prompt notes have come. */
  whenObeyed(done: () => void): void;
}

export interface EndpointUser<Kind extends keyof Kinds> {
  isStopped: boolean;
  /** Jobs that may be unfinished at once. */
  queueSize: number;
  onEvent?(event: Kinds[Kind]["event"]): void;
  /** Undefined while there is no endpoint, as after a crash. */
  onState?(state: Kinds[Kind]["state"] | undefined): void;
  onError(error: Error): void;
  /** How far the flow is behind the endpoint. */
  onLag?(lagMs: number): void;
  /** So many messages came too late for this user, and no other will get them. */
  onUntaken?(count: number): void;
}

interface Asked<Reply> {
  done: SendCallback;
  onReply: ((reply: Reply) => void) | undefined;
  /** Until the bus has opened. */
  held?: { request: Packed; since: number; cancelExpiry(): void };
}

/** Stands in for an endpoint that runs beside the connection. Each job is ended exactly once. */
export class EndpointHandle<Kind extends keyof Kinds> {
  readonly reader: NoteReader;
  private readonly jobs = new Map<number, Asked<Kinds[Kind]["reply"]>>();
  private lastJob = 0;
  private isStopped: boolean;
  private isClosed = false;
  private state: Packed | undefined;
  /** Ends the pause that lasts while it has no user. */
  private readOn: (() => void) | undefined;

  constructor(
    private readonly endpoint: number,
    private readonly spec: EndpointSpec<Kind>,
    private user: EndpointUser<Kind>,
    private readonly line: HostLine,
    private readonly forget: () => void,
  ) {
    this.isStopped = user.isStopped;
    this.reader = new NoteReader(
      (note) => this.hear(note),
      () => line.tell({ endpoint, action: "more" }),
    );
  }

  ask(
    request: Kinds[Kind]["request"],
    done: SendCallback,
    onReply?: (reply: Kinds[Kind]["reply"]) => void,
  ): void {
    const refusal = this.isClosed ? withdrawn() : this.refusalOf(1);
    if (refusal) return done(refusal);
    const packed = pack(request);
    const id = ++this.lastJob;
    const job: Asked<Kinds[Kind]["reply"]> = { done, onReply };
    this.jobs.set(id, job);
    if (this.line.bus.state !== "connecting") return this.pass(id, packed, 0);
    const { maxWait } = this.spec.options;
    const cause = `Not sent within ${maxWait} ms: the device was being opened`;
    const expire = (): void => this.end(id, new CanError("CAN_SEND_TIMEOUT", cause));
    job.held = { request: packed, since: machineTime(), cancelExpiry: SYSTEM_CLOCK.after(maxWait, expire) };
  }

  /** Throws unless so many more jobs can be taken. */
  checkRoom(count: number): void {
    const refusal = this.refusalOf(count);
    if (refusal) throw refusal;
  }

  /** Ends all jobs, and what the endpoint does of its own accord. It calls back once that is in force. */
  stop(done: () => void): void {
    this.isStopped = true;
    this.order("stop");
    this.line.whenObeyed(done);
  }

  start(): void {
    this.isStopped = false;
    this.line.tell({ endpoint: this.endpoint, action: "start" });
  }

  /** Its user has gone, and that ends its jobs. The endpoint goes on, and keeps its events for the next user. */
  async leave(): Promise<void> {
    this.readOn ??= this.reader.pause();
    await this.endJobs("withdraw");
  }

  /** The new user is told the present state, and then the events that have waited. */
  adopt(user: EndpointUser<Kind>): void {
    this.user = user;
    if (user.isStopped && !this.isStopped) this.stop(() => undefined);
    else if (!user.isStopped && this.isStopped) this.start();
    else if (this.state !== undefined) this.reader.putFirst({ type: "state", state: this.state });
    this.readOn?.();
    this.readOn = undefined;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.tellUntaken(this.reader.close());
    await this.endJobs("remove");
    this.line.whenObeyed(this.forget);
  }

  /** For a host that does not know the endpoint yet. */
  attach(): void {
    const { endpoint, isStopped } = this;
    if (!this.isClosed)
      this.line.tell({ endpoint, action: "add", spec: this.spec as EndpointSpec, isStopped });
  }

  /** What the host had may or may not have gone out, so it must not be sent again. */
  detach(outage: CanError): void {
    this.reader.putLast({ type: "state" });
    for (const [id, { held }] of [...this.jobs])
      this.end(id, held ? outage : new CanError(outage.code, `Not known to be sent: ${outage.message}`));
  }

  /** For a change of the bus's state. */
  passHeld(): void {
    if (this.line.bus.state === "connecting") return;
    for (const [id, job] of [...this.jobs]) {
      const { held } = job;
      job.held = undefined;
      held?.cancelExpiry();
      if (held) this.pass(id, held.request, machineTime() - held.since);
    }
  }

  take(delivery: Delivery): void {
    if (delivery.type === "prompt") return this.hear(delivery.note);
    if (delivery.type === "removed") return this.tellUntaken(delivery.untaken);
    this.user.onLag?.(delivery.lagMs);
    this.reader.take(delivery.notes);
    if (this.isClosed) this.tellUntaken(this.reader.close());
  }

  private hear(note: Note): void {
    switch (note.type) {
      case "done":
        return this.end(note.job, note.problem && errorOf(note.problem));
      case "reply":
        return this.jobs.get(note.job)?.onReply?.(unpack(note.reply) as Kinds[Kind]["reply"]);
      case "event":
        return this.user.onEvent?.(unpack(note.event) as Kinds[Kind]["event"]);
      case "state":
        this.state = note.state;
        return this.user.onState?.(
          note.state === undefined ? undefined : (unpack(note.state) as Kinds[Kind]["state"]),
        );
      case "error":
        return this.user.onError(errorOf(note.problem));
    }
  }

  private tellUntaken(count: number): void {
    if (count > 0) this.user.onUntaken?.(count);
  }

  private refusalOf(more: number): CanError | undefined {
    const { size } = this.jobs;
    const { queueSize } = this.user;
    const cause = `The node's queue is full: ${size} messages wait, ${more} more came, and it holds ${queueSize}`;
    return size + more > queueSize ? new CanError("CAN_QUEUE_FULL", cause) : undefined;
  }

  private order(action: "stop" | "withdraw" | "remove"): void {
    this.line.tell({ endpoint: this.endpoint, action });
    for (const [id, { held }] of [...this.jobs]) if (held) this.end(id, withdrawn());
  }

  private async endJobs(action: "withdraw" | "remove"): Promise<void> {
    this.order(action);
    const open = [...this.jobs.keys()];
    // So that a message which went out in the last moment is not reported as lost.
    if (open.length > 0) await new Promise<void>((resolve) => this.line.whenObeyed(resolve));
    // Those whose replies the user will never take.
    for (const id of open) this.end(id, stopped());
  }

  private pass(job: number, request: Packed, waited: number): void {
    const { state, error } = this.line.bus;
    if (error || state !== "connected")
      this.end(job, error ?? new CanError("CAN_CLOSED", `Not sent: the bus is ${state}`));
    else this.line.tell({ endpoint: this.endpoint, action: "ask", job, request, at: machineTime(), waited });
  }

  private end(id: number, error: Error | undefined): void {
    const job = this.jobs.get(id);
    this.jobs.delete(id);
    job?.held?.cancelExpiry();
    job?.done(error);
  }
}
