import { CanError, errorOf } from "../../base/errors";
import type { ConnectionState } from "../../bus/report";
import { type SendCallback, withdrawn } from "../../bus/transmit-queue";
import type { EndpointState } from "../../protocols/talk/endpoint";
import { machineTime } from "../wire/machine-time";
import type { EndpointSpec, Kinds } from "./kinds";
import { type EndpointCommand, type Note, pack, type Packed, unpack } from "./notes";

/** What a handle needs of its bus. */
export interface HostLine {
  readonly bus: { readonly state: ConnectionState; readonly error: Error | undefined };
  tell(command: EndpointCommand): void;
  /** Calls back once the commands so far are in force, and their notes have come. */
  whenObeyed(done: () => void): void;
}

export interface EndpointUser<Kind extends keyof Kinds> {
  isStopped: boolean;
  /** Jobs that may be unfinished at once. */
  queueSize: number;
  onNews?(news: Kinds[Kind]["news"]): void;
  onState?(state: EndpointState): void;
  onError(error: Error): void;
}

interface Asked<Reply> {
  done: SendCallback;
  onReply: ((reply: Reply) => void) | undefined;
  /** Until the bus has opened. */
  held?: { request: Packed; since: number };
}

/** Stands in for an endpoint that runs beside the connection. Each job is ended exactly once. */
export class EndpointHandle<Kind extends keyof Kinds> {
  private readonly jobs = new Map<number, Asked<Kinds[Kind]["reply"]>>();
  private lastJob = 0;
  private isStopped: boolean;
  private isClosed = false;

  constructor(
    private readonly endpoint: number,
    private readonly spec: EndpointSpec<Kind>,
    private readonly user: EndpointUser<Kind>,
    private readonly line: HostLine,
    private readonly forget: () => void,
  ) {
    this.isStopped = user.isStopped;
  }

  ask(
    request: Kinds[Kind]["request"],
    done: SendCallback,
    onReply?: (reply: Kinds[Kind]["reply"]) => void,
  ): void {
    const refusal = this.isClosed ? withdrawn() : this.refusalOf(1);
    if (refusal) return done(refusal);
    const job = { done, onReply, held: { request: pack(request), since: machineTime() } };
    this.jobs.set(++this.lastJob, job);
    this.pass(this.lastJob, job);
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

  async close(): Promise<void> {
    this.isClosed = true;
    this.order("remove");
    // So that a message which went out in the last moment is not reported as lost.
    if (this.jobs.size > 0) await new Promise<void>((resolve) => this.line.whenObeyed(resolve));
    this.forget();
  }

  /** For a host that does not know the endpoint yet. */
  attach(): void {
    const { endpoint, isStopped } = this;
    if (!this.isClosed)
      this.line.tell({ endpoint, action: "add", spec: this.spec as EndpointSpec, isStopped });
  }

  /** What the host had may or may not have gone out, so it must not be sent again. */
  detach(outage: CanError): void {
    this.user.onState?.({ phase: "silent" });
    for (const [id, { held }] of [...this.jobs])
      this.end(id, held ? outage : new CanError(outage.code, `Not known to be sent: ${outage.message}`));
  }

  /** For a change of the bus's state. */
  passHeld(): void {
    for (const [id, job] of [...this.jobs]) this.pass(id, job);
  }

  take(note: Note): void {
    if (note.type === "done") this.end(note.job, note.problem && errorOf(note.problem));
    else if (this.isClosed) return;
    else if (note.type === "reply")
      this.jobs.get(note.job)?.onReply?.(unpack(note.reply) as Kinds[Kind]["reply"]);
    else if (note.type === "news") this.user.onNews?.(unpack(note.news) as Kinds[Kind]["news"]);
    else if (note.type === "state") this.user.onState?.(note.state);
    else this.user.onError(errorOf(note.problem));
  }

  private refusalOf(more: number): CanError | undefined {
    const [{ size }, { queueSize }] = [this.jobs, this.user];
    const cause = `The node's queue is full: ${size} messages wait, ${more} more came, and it holds ${queueSize}`;
    return size + more > queueSize ? new CanError("CAN_QUEUE_FULL", cause) : undefined;
  }

  private order(action: "stop" | "remove"): void {
    this.line.tell({ endpoint: this.endpoint, action });
    for (const [id, { held }] of [...this.jobs]) if (held) this.end(id, withdrawn());
  }

  private pass(id: number, job: Asked<Kinds[Kind]["reply"]>): void {
    const [{ held }, { state, error }, { maxWait }] = [job, this.line.bus, this.spec.options];
    if (!held || state === "connecting") return;
    job.held = undefined;
    const at = machineTime();
    if (error || state !== "connected")
      this.end(id, error ?? new CanError("CAN_CLOSED", `Not sent: the bus is ${state}`));
    else if (at - held.since > maxWait)
      this.end(
        id,
        new CanError("CAN_SEND_TIMEOUT", `Not sent within ${maxWait} ms: the device was being opened`),
      );
    else this.line.tell({ endpoint: this.endpoint, action: "ask", job: id, request: held.request, at });
  }

  private end(id: number, error: Error | undefined): void {
    const job = this.jobs.get(id);
    this.jobs.delete(id);
    job?.done(error);
  }
}
