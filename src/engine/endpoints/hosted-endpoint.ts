import { SYSTEM_CLOCK } from "../../base/clock";
import { CanError, problemOf } from "../../base/errors";
import type { Connection } from "../../bus/connection";
import { passesAny } from "../../bus/filter";
import { type CanFrame, copyFrame } from "../../frame/frame";
import { type Endpoint, type Link, stopped } from "../../protocols/talk/endpoint";
import { machineTime } from "../wire/machine-time";
import { createEndpoint, type EndpointSpec } from "./kinds";
import { type EndpointCommand, type Note, pack, unpack } from "./notes";

/** What the endpoints of a bus have in common. */
export type Shared = Pick<Link, "isPaused" | "turns"> & { isClosed: () => boolean };

/** Joins one endpoint to a connection, and takes it through outages and stops. */
export class HostedEndpoint {
  private readonly endpoint: Endpoint<unknown, unknown>;
  private readonly unsubscribe: () => void;
  private isRunning = false;
  private heard: CanFrame[] = [];
  /** Frames that were handed over before the latest halt must not leave. */
  private halts = 0;

  constructor(
    private readonly id: number,
    spec: EndpointSpec,
    private isStopped: boolean,
    private readonly connection: Connection,
    private readonly post: (note: Note) => void,
    shared: Shared,
  ) {
    this.endpoint = createEndpoint(spec, this.linkOf(shared));
    const { filters } = this.endpoint;
    this.unsubscribe = connection.subscribe({
      filters,
      receive: (frame) => !frame.echo && this.hear(frame),
      // To an endpoint, the other nodes of its own bus are on the wire like any ECU.
      sent: (frame, sender) => {
        if (sender !== this && passesAny(filters, frame))
          this.hear(Object.assign(copyFrame(frame), { echo: false }));
      },
    });
    connection.on("state", this.follow);
    this.follow();
  }

  ask({ job, request, at }: Extract<EndpointCommand, { action: "ask" }>): void {
    const [endpoint, { maxAge }] = [this.id, this.connection.configuration];
    const done = (error?: Error): void =>
      this.post({ endpoint, type: "done", job, problem: error && problemOf(error) });
    const reply = (value: unknown): void => this.post({ endpoint, type: "reply", job, reply: pack(value) });
    if (!this.isRunning) done(this.outage);
    else if (machineTime() - at <= maxAge) this.endpoint.submit({ request: unpack(request), reply, done });
    else
      done(
        new CanError(
          "CAN_SEND_TIMEOUT",
          `Not sent within ${maxAge} ms: the process that runs the bus was busy`,
        ),
      );
  }

  setStopped(isStopped: boolean): void {
    this.isStopped = isStopped;
    if (isStopped) this.halt(stopped());
    this.isRunning = false;
    this.follow();
  }

  close(): void {
    this.connection.off("state", this.follow);
    this.unsubscribe();
    this.halt(stopped());
  }

  private get outage(): Error {
    return (
      this.connection.error ?? new CanError("CAN_BUS_UNAVAILABLE", `The bus is ${this.connection.state}`)
    );
  }

  private readonly follow = (): void => {
    const isUp = this.connection.state === "connected" && !this.connection.error;
    if (!isUp) return this.halt(this.outage);
    if (this.isRunning) return;
    this.isRunning = true;
    this.endpoint.run(this.isStopped);
  };

  private halt(reason: Error): void {
    if (!this.isRunning) return;
    [this.isRunning, this.heard] = [false, []];
    this.halts++;
    this.endpoint.halt(reason);
  }

  // In a later turn, since on a virtual bus an answer comes within the call that sends its question.
  private hear(frame: CanFrame): void {
    if (this.isRunning && this.heard.push(frame) === 1) setImmediate(this.deliver);
  }

  private readonly deliver = (): void => {
    const { halts } = this;
    for (const frame of this.heard.splice(0)) if (halts === this.halts) this.endpoint.receive(frame);
  };

  private linkOf({ isClosed, ...shared }: Shared): Link<unknown> {
    const endpoint = this.id;
    return {
      clock: SYSTEM_CLOCK,
      ...shared,
      send: (frames, done, isWanted) => {
        const { halts } = this;
        const isCurrent = (): boolean => halts === this.halts && !isClosed() && isWanted?.() !== false;
        this.connection.send(frames, done, { isWanted: isCurrent, sender: this });
      },
      tell: (news) => this.post({ endpoint, type: "news", news: pack(news) }),
      fail: (error) => this.post({ endpoint, type: "error", problem: problemOf(error) }),
      show: (state) => this.post({ endpoint, type: "state", state }),
    };
  }
}
