import { SYSTEM_CLOCK } from "../../../base/clock";
import { CanError, errorOf } from "../../../base/errors";
import { type SendCallback, withdrawn } from "../../../bus/transmit-queue";
import { stopped } from "../../../protocols/endpoints/endpoint";
import { WaitingJobs } from "../../../protocols/endpoints/waiting-jobs";
import { machineTime } from "../../ipc/machine-time";
import { pack, type Packed, unpack } from "../../ipc/packed-data";
import type { Note } from "../notes";
import { ServiceHandle, type ServiceLine } from "../service-handle";
import type { EndpointData, EndpointKind, EndpointSpec } from "./kinds";
import type { EndpointCommand } from "./service";

export interface EndpointUser<Kind extends EndpointKind> {
  isStopped: boolean;
  /** Jobs that may be unfinished at once. */
  queueSize: number;
  onEvent?(event: EndpointData[Kind]["event"]): void;
  /** Undefined while there is no endpoint, as after a crash. */
  onState?(state: EndpointData[Kind]["state"] | undefined): void;
  onError(error: Error): void;
  /** How far the flow is behind the endpoint. */
  onLag?(lagMs: number): void;
  /** So many messages came too late for this user, and no other will get them. */
  onUntaken?(count: number): void;
}

interface Asked<Reply> {
  done: SendCallback;
  onReply: ((reply: Reply) => void) | undefined;
}

/** A job that waits for the bus to open. */
interface Held {
  id: number;
  request: Packed;
  done: SendCallback;
}

/** Stands in for an endpoint that runs beside the connection. Each job is ended exactly once. */
export class EndpointHandle<Kind extends EndpointKind> extends ServiceHandle<EndpointCommand> {
  private readonly jobs = new Map<number, Asked<EndpointData[Kind]["reply"]>>();
  private readonly held: WaitingJobs<Held>;
  private lastJob = 0;
  private isStopped: boolean;
  private state: Packed | undefined;
  /** Ends the pause that lasts while it has no user. */
  private readOn: (() => void) | undefined;

  constructor(
    line: ServiceLine,
    spec: EndpointSpec<Kind>,
    private user: EndpointUser<Kind>,
  ) {
    super(line, spec);
    this.isStopped = user.isStopped;
    const { maxWait } = spec.options;
    this.held = new WaitingJobs(SYSTEM_CLOCK, { maxWait, cause: "the device was being opened" });
  }

  ask(
    request: EndpointData[Kind]["request"],
    done: SendCallback,
    onReply?: (reply: EndpointData[Kind]["reply"]) => void,
  ): void {
    const refusal = this.isClosed ? withdrawn() : this.refusalOf(1);
    if (refusal) return done(refusal);
    const packed = pack(request);
    const id = ++this.lastJob;
    this.jobs.set(id, { done, onReply });
    if (this.line.bus.state !== "connecting") this.pass(id, packed, 0);
    else this.held.add({ id, request: packed, done: (error) => this.end(id, error) });
  }

  /** Throws unless so many more jobs can be taken. */
  checkRoom(count: number): void {
    const refusal = this.refusalOf(count);
    if (refusal) throw refusal;
  }

  /** Ends all jobs, and what the endpoint does of its own accord. It calls back once that is in force. */
  stop(done: () => void): void {
    this.isStopped = true;
    this.tell({ action: "stop" });
    this.withdrawHeld();
    this.whenObeyed(done);
  }

  start(): void {
    this.isStopped = false;
    this.tell({ action: "start" });
  }

  /** Its user has gone, and that ends its jobs. The endpoint goes on, and keeps its events for the next user. */
  async leave(): Promise<void> {
    this.readOn ??= this.reader.pause();
    this.tell({ action: "withdraw" });
    await this.endJobs();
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
    this.remove();
    await this.endJobs();
  }

  override onDeploy(): () => void {
    return this.reader.pause();
  }

  protected restore(): void {
    this.tell({ action: this.isStopped ? "stop" : "start" });
  }

  /** What the engine had may or may not have gone out, so it must not be sent again. */
  protected override onLost(outage: CanError): void {
    const held = new Set(this.held.takeAll().map(({ id }) => id));
    const unknown = new CanError(outage.code, `Not known to be sent: ${outage.message}`);
    for (const id of [...this.jobs.keys()]) this.end(id, held.has(id) ? outage : unknown);
  }

  override onBusState(): void {
    if (this.line.bus.state === "connecting") return;
    for (let next = this.held.takeNext(); next; next = this.held.takeNext())
      this.pass(next.job.id, next.job.request, next.waited);
  }

  protected override onLag(lagMs: number): void {
    this.user.onLag?.(lagMs);
  }

  protected override onUntaken(count: number): void {
    this.user.onUntaken?.(count);
  }

  protected hear(note: Note): void {
    switch (note.type) {
      case "done":
        return this.end(note.job, note.problem && errorOf(note.problem));
      case "reply":
        return this.jobs.get(note.job)?.onReply?.(unpack(note.reply));
      case "event":
        return this.user.onEvent?.(unpack(note.event));
      case "state":
        this.state = note.state;
        return this.user.onState?.(note.state === undefined ? undefined : unpack(note.state));
      case "error":
        return this.user.onError(errorOf(note.problem));
    }
  }

  private refusalOf(more: number): CanError | undefined {
    const { size } = this.jobs;
    const { queueSize } = this.user;
    const cause = `The node's queue is full: ${size} messages wait, ${more} more came, and it holds ${queueSize}`;
    return size + more > queueSize ? new CanError("CAN_QUEUE_FULL", cause) : undefined;
  }

  private withdrawHeld(): void {
    for (const { done } of this.held.takeAll()) done(withdrawn());
  }

  private async endJobs(): Promise<void> {
    this.withdrawHeld();
    const open = [...this.jobs.keys()];
    // So that a message which went out in the last moment is not reported as lost.
    if (open.length > 0) await new Promise<void>((resolve) => this.whenObeyed(resolve));
    // Those whose replies the user will never take.
    for (const id of open) this.end(id, stopped());
  }

  private pass(job: number, request: Packed, waited: number): void {
    const { state, error } = this.line.bus;
    if (error || state !== "connected")
      this.end(job, error ?? new CanError("CAN_CLOSED", `Not sent: the bus is ${state}`));
    else this.tell({ action: "ask", job, request, at: machineTime(), waited });
  }

  private end(id: number, error: Error | undefined): void {
    const job = this.jobs.get(id);
    this.jobs.delete(id);
    job?.done(error);
  }
}
