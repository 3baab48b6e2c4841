import { SYSTEM_CLOCK } from "../../../base/clock";
import { CanError, problemOf, toError } from "../../../base/errors";
import type { Connection } from "../../../bus/connection";
import { passesAny } from "../../../bus/filter";
import { type CanFrame, copyFrame } from "../../../frame/frame";
import { type Endpoint, type Link, stopped, transferFailed } from "../../../protocols/endpoints/endpoint";
import { machineTime } from "../../ipc/machine-time";
import { guardedLink } from "./guarded-link";
import { createEndpoint, type EndpointSpec } from "../index";
import { type EndpointCommand, type Note, pack, unpack } from "../notes";

/** What the endpoints of a bus have in common. */
export type Shared = Pick<Link, "isPaused" | "turns"> & { isClosed: () => boolean };

/** So that one which throws at every frame does not flood the bus or the flow. */
const REPLACE_AFTER_MS = 1000;

/**
 * Joins one endpoint to a connection, and takes it through outages and stops. One that throws is in no known state,
 * so it is replaced. The bus and its other endpoints go on.
 */
export class HostedEndpoint {
  private endpoint: Endpoint<unknown, unknown> | undefined;
  private unsubscribe: (() => void) | undefined;
  private isRunning = false;
  private heard: CanFrame[] = [];
  /** Frames that were handed over before the latest halt must not leave. */
  private halts = 0;
  /** Nothing of an endpoint that has been given up runs again. */
  private crashes = 0;
  private lastCrash: CanError | undefined;
  private cancelReplacement: (() => void) | undefined;
  private readonly openJobs = new Set<number>();

  constructor(
    private readonly spec: EndpointSpec,
    private isStopped: boolean,
    private readonly connection: Connection,
    private readonly post: (note: Note) => void,
    private readonly shared: Shared,
  ) {
    connection.on("state", this.follow);
    this.create();
  }

  ask({ job, request, at, waited }: Extract<EndpointCommand, { action: "ask" }>): void {
    const { maxAge } = this.connection.configuration;
    const done = (error?: Error): void => this.endJob(job, error);
    const reply = (value: unknown): void => this.post({ type: "reply", job, reply: pack(value) });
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

  withdrawJobs(): void {
    if (this.isRunning) this.guard(() => this.endpoint?.withdrawJobs(stopped()));
  }

  setStopped(isStopped: boolean): void {
    this.isStopped = isStopped;
    if (isStopped) this.halt(stopped());
    this.isRunning = false;
    this.follow();
  }

  close(): void {
    this.connection.off("state", this.follow);
    this.halt(stopped());
    this.unsubscribe?.();
    this.cancelReplacement?.();
  }

  private get outage(): Error {
    return (
      this.connection.error ?? new CanError("CAN_BUS_UNAVAILABLE", `The bus is ${this.connection.state}`)
    );
  }

  private create(): void {
    const { crashes } = this;
    const link = guardedLink(this.plainLink(), (action) => {
      if (crashes === this.crashes) this.guard(action);
    });
    this.guard(() => {
      this.endpoint = createEndpoint(this.spec, link);
      const { filters } = this.endpoint;
      this.unsubscribe = this.connection.subscribe({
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
    if (endpoint) this.shared.turns.end(endpoint);
    for (const job of [...this.openJobs]) this.endJob(job, crash);
    this.post({ type: "state" });
    if (crash.message !== this.lastCrash?.message) this.post({ type: "error", problem: problemOf(crash) });
    this.lastCrash = crash;
    this.cancelReplacement?.();
    this.cancelReplacement = SYSTEM_CLOCK.after(REPLACE_AFTER_MS, () => this.create());
  }

  private endJob(job: number, error: Error | undefined): void {
    if (this.openJobs.delete(job)) this.post({ type: "done", job, problem: error && problemOf(error) });
  }

  private readonly follow = (): void => {
    const isUp = this.connection.state === "connected" && !this.connection.error;
    if (!isUp) return this.halt(this.outage);
    if (this.isRunning || !this.endpoint) return;
    this.isRunning = true;
    this.guard(() => this.endpoint?.run(this.isStopped));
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
    const { isClosed, isPaused, turns } = this.shared;
    return {
      clock: SYSTEM_CLOCK,
      isPaused,
      turns,
      send: (frames, done, isWanted) => {
        const { halts } = this;
        const isCurrent = (): boolean => halts === this.halts && !isClosed() && isWanted?.() !== false;
        this.connection.send(frames, done, { isWanted: isCurrent, sender: this });
      },
      tell: (event) => this.post({ type: "event", event: pack(event) }),
      fail: (error) => this.post({ type: "error", problem: problemOf(error) }),
      show: (state) => this.post({ type: "state", state: pack(state) }),
    };
  }
}
