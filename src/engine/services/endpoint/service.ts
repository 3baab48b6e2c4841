import { SYSTEM_CLOCK } from "../../../base/clock";
import { CanError, identityOf, problemOf, toError } from "../../../base/errors";
import { ReportOnce } from "../../../base/report-once";
import { passesAny } from "../../../bus/filter";
import { type CanFrame, copyFrame } from "../../../frame/frame";
import {
  type Endpoint,
  type Limits,
  type Link,
  stopped,
  transferFailed,
} from "../../../protocols/endpoints/endpoint";
import { machineTime } from "../../ipc/machine-time";
import { pack, type Packed, unpack } from "../../ipc/packed-data";
import type { Service, ServiceContext, ServiceKind } from "../service";
import { guardedLink } from "./guarded-link";

export type EndpointCommand =
  /** `at` is machine time. By then it had `waited` so many milliseconds for the bus to open. */
  | { action: "ask"; job: number; request: Packed; at: number; waited: number }
  /** "withdraw" ends the jobs and nothing else. */
  | { action: "start" | "stop" | "withdraw" };

export type EndpointClass<Options, Request, Reply, Event, State> = new (
  link: Link<Event, State>,
  options: Options,
) => Endpoint<Request, Reply>;

/** Makes a kind of service of a protocol's endpoint. */
export function endpointService<Options extends Pick<Limits, "maxWait">, Request, Reply, Event, State>(
  Endpoint: EndpointClass<Options, Request, Reply, Event, State>,
): ServiceKind<Options> & { Endpoint: typeof Endpoint } {
  return {
    Endpoint,
    create: (context, options) => new EndpointService(context, (link) => new Endpoint(link, options)),
  };
}

/** So that one which throws at every frame does not flood the bus or the flow. */
const REPLACE_AFTER_MS = 1000;

/**
 * Joins one endpoint to a connection, and takes it through outages and stops. One that throws is in no known state,
 * so it is replaced. The bus and its other endpoints go on.
 */
class EndpointService implements Service<EndpointCommand> {
  private endpoint: Endpoint<unknown, unknown> | undefined;
  private unsubscribe: (() => void) | undefined;
  /** Undefined until the first start or stop. The endpoint does not run before that. */
  private isStopped: boolean | undefined;
  private isRunning = false;
  private heard: CanFrame[] = [];
  /** Frames that were handed over before the latest halt must not leave. */
  private halts = 0;
  /** Nothing of an endpoint that has been given up runs again. */
  private crashes = 0;
  private lastCrash: CanError | undefined;
  private readonly crashReports = new ReportOnce<Error>({
    kindOf: identityOf,
    onFirst: (crash) => this.context.post({ type: "error", problem: problemOf(crash) }),
  });
  private cancelReplacement: (() => void) | undefined;
  private readonly openJobs = new Set<number>();

  constructor(
    private readonly context: ServiceContext,
    private readonly createEndpoint: (link: Link<unknown, unknown>) => Endpoint<unknown, unknown>,
  ) {
    context.connection.on("state", this.follow);
    this.create();
  }

  obey(command: EndpointCommand): void {
    if (command.action === "ask") this.ask(command);
    else if (command.action === "withdraw") this.withdrawJobs();
    else this.setStopped(command.action === "stop");
  }

  private ask({ job, request, at, waited }: Extract<EndpointCommand, { action: "ask" }>): void {
    const { maxAge } = this.context.connection.configuration;
    const done = (error?: Error): void => this.endJob(job, error);
    const reply = (value: unknown): void => this.context.post({ type: "reply", job, reply: pack(value) });
    this.openJobs.add(job);
    if (!this.endpoint) return done(this.lastCrash);
    if (!this.isRunning) return done(this.outage);
    const transitMs = machineTime() - at;
    if (transitMs <= maxAge)
      return this.guard(() =>
        this.endpoint?.submit({ request: unpack(request), reply, done, waited: waited + transitMs }),
      );
    const cause = `Not sent within ${maxAge} ms: the process that runs the bus was busy`;
    done(new CanError("CAN_SEND_TIMEOUT", cause));
  }

  private withdrawJobs(): void {
    if (this.isRunning) this.guard(() => this.endpoint?.withdrawJobs(stopped()));
  }

  private setStopped(isStopped: boolean): void {
    this.isStopped = isStopped;
    if (isStopped) this.halt(stopped());
    this.isRunning = false;
    this.follow();
  }

  close(): void {
    this.context.connection.off("state", this.follow);
    this.halt(stopped());
    this.unsubscribe?.();
    this.cancelReplacement?.();
  }

  private get outage(): Error {
    const { state, error } = this.context.connection;
    return error ?? new CanError("CAN_BUS_UNAVAILABLE", `The bus is ${state}`);
  }

  private create(): void {
    const { crashes } = this;
    const link = guardedLink(this.plainLink(), (action) => {
      if (crashes === this.crashes) this.guard(action);
    });
    this.guard(() => {
      this.endpoint = this.createEndpoint(link);
      const { filters } = this.endpoint;
      this.unsubscribe = this.context.connection.subscribe({
        filters,
        receive: (frame) => !frame.echo && this.hear(frame),
        // To an endpoint, the other nodes of its own bus are on the wire like any ECU.
        sent: (frame, sender) => {
          if (sender !== this && passesAny(filters, frame))
            this.hear(Object.assign(copyFrame(frame), { echo: false }));
        },
      });
    });
    this.follow();
  }

  private guard(action: () => void): void {
    try {
      action();
    } catch (thrown) {
      this.giveUp(toError(thrown));
    }
  }

  private giveUp({ message }: Error): void {
    const crash = transferFailed(
      `The node's protocol failed with an internal error, and starts again: ${message}`,
    );
    const { endpoint } = this;
    this.endpoint = undefined;
    this.crashes++;
    this.forgetRun();
    this.unsubscribe?.();
    if (endpoint) this.context.turns.end(endpoint);
    for (const job of [...this.openJobs]) this.endJob(job, crash);
    this.context.post({ type: "state" });
    this.crashReports.replace([crash]);
    this.lastCrash = crash;
    this.cancelReplacement?.();
    this.cancelReplacement = SYSTEM_CLOCK.after(REPLACE_AFTER_MS, () => this.create());
  }

  private endJob(job: number, error: Error | undefined): void {
    if (this.openJobs.delete(job))
      this.context.post({ type: "done", job, problem: error && problemOf(error) });
  }

  private readonly follow = (): void => {
    const { endpoint, isStopped } = this;
    const { state, error } = this.context.connection;
    if (state !== "connected" || error) return this.halt(this.outage);
    if (this.isRunning || !endpoint || isStopped === undefined) return;
    this.isRunning = true;
    this.guard(() => endpoint.run(isStopped));
  };

  private halt(reason: Error): void {
    if (!this.isRunning) return;
    this.forgetRun();
    this.guard(() => this.endpoint?.halt(reason));
  }

  private forgetRun(): void {
    this.isRunning = false;
    this.heard = [];
    this.halts++;
  }

  // In a later turn, since on a virtual bus an answer comes within the call that sends its question.
  private hear(frame: CanFrame): void {
    if (this.isRunning && this.heard.push(frame) === 1) setImmediate(this.deliver);
  }

  private readonly deliver = (): void => {
    const { halts } = this;
    this.guard(() => {
      for (const frame of this.heard.splice(0)) if (halts === this.halts) this.endpoint?.receive(frame);
    });
  };

  private plainLink(): Link<unknown, unknown> {
    const { connection, isEnding, isPaused, post, turns } = this.context;
    return {
      clock: SYSTEM_CLOCK,
      isPaused,
      turns,
      send: (frames, done, isWanted) => {
        const { halts } = this;
        const isCurrent = (): boolean => halts === this.halts && !isEnding() && isWanted?.() !== false;
        connection.send(frames, done, { isWanted: isCurrent, sender: this });
      },
      tell: (event) => post({ type: "event", event: pack(event) }),
      fail: (error) => post({ type: "error", problem: problemOf(error) }),
      show: (state) => post({ type: "state", state: pack(state) }),
    };
  }
}
