import type { Writable } from "node:stream";
import { CanError, identityOf, problemOf } from "../../base/errors";
import { ReportOnce } from "../../base/report-once";
import type { BusConfiguration } from "../../bus/configure";
import { Connection } from "../../bus/connection";
import type { CanFrame } from "../../frame/frame";
import { ServiceHost } from "../services/service-host";
import type { ControlPipe } from "../ipc/control-pipe";
import { machineTime } from "../ipc/machine-time";
import type { Command, EngineReport } from "../ipc/control-messages";
import { unpackFrames } from "../ipc/frame-records";
import { Backlog } from "./backlog";
import { FrameForwarder } from "./frame-forwarder";
import { StallGuard } from "./stall-guard";

/** In one report. */
const WARNING_LIMIT = {
  kinds: 50,
  others: new CanError("CAN_DEVICE_ERROR", "Further warnings of other kinds"),
};

/** One bus in its own process: it obeys Node-RED's commands, and reports what came of them. */
export class Engine {
  private readonly stallGuard: StallGuard;
  private readonly services: ServiceHost;
  private readonly connection: Connection;
  private readonly backlog: Backlog;
  private readonly forwarder: FrameForwarder;
  private readonly startedAt = machineTime();
  /** Requests whose frames wait. */
  private readonly wanted = new Set<number>();
  private answers: EngineReport["answers"] = [];
  private countedWarnings: EngineReport["warnings"] = [];
  private readonly warnings = new ReportOnce<Error>({
    kindOf: identityOf,
    onRepeats: ({ last, count }) => this.countedWarnings.push([problemOf(last), count]),
    limit: WARNING_LIMIT,
  });
  private isReportDue = false;

  constructor(
    configuration: BusConfiguration,
    private readonly startAllowance: number,
    private readonly control: ControlPipe<EngineReport, Command>,
    frames: Writable,
  ) {
    this.connection = new Connection(configuration);
    this.backlog = new Backlog(frames, configuration.backlog);
    this.forwarder = new FrameForwarder(this.connection, this.backlog);
    this.stallGuard = new StallGuard(configuration.stallLimit, () => this.reportSoon());
    this.services = new ServiceHost(
      { connection: this.connection, isInEngine: true, isPaused: () => this.stallGuard.isPaused },
      () => this.reportSoon(),
    );
    this.connection.on("warning", (warning) => this.warn(warning));
    this.connection.on("state", () => {
      // At once, so that a state that lasts only a moment is told too.
      this.isReportDue = true;
      this.reportIfDue();
    });
    this.reportSoon();
  }

  obey(command: Exclude<Command, { type: "open" | "close" }>, attached: Buffer): void {
    this.stallGuard.hearNodeRed();
    switch (command.type) {
      case "start":
        // After the commands that came with it, which say what to receive, or to close again.
        return void setImmediate(() => this.connection.start());
      case "send":
        return this.send(command, unpackFrames(attached));
      case "withdraw":
        for (const request of command.requests) this.wanted.delete(request);
        return this.connection.dropUnwanted();
      case "subscribe":
        return this.forwarder.subscribe(command.filters, command.wantsSent);
      case "service":
        return this.services.obey(command);
      case "resume":
        this.stallGuard.resume();
        return this.answer(command.request);
      case "confirm":
        return this.answer(command.request);
      case "mark":
        return this.forwarder.mark();
      case "heartbeat":
        return this.reportSoon();
    }
  }

  /** Ends for good what the engine sends of its own accord. */
  halt(): void {
    this.services.close();
  }

  /** Nothing is sent from the moment of the call. It settles when the device is closed and that has been told. */
  async close(): Promise<void> {
    this.halt();
    const closing = this.connection.close();
    // Before the device closes, which can take a while, or never end.
    this.control.send(this.takeReport());
    await closing;
    this.backlog.flush();
    await new Promise<void>((resolve) => this.control.send(this.takeReport(), undefined, resolve));
  }

  private send({ request, at, heldUntil = 0 }: Extract<Command, { type: "send" }>, frames: CanFrame[]): void {
    const excused = Math.min(Math.max(0, this.startedAt - at, heldUntil - at), this.startAllowance);
    const done = (error?: Error): void => {
      this.wanted.delete(request);
      this.answer(request, error);
    };
    this.wanted.add(request);
    this.connection.send(frames, done, {
      waited: machineTime() - at - excused,
      isWanted: () => this.wanted.has(request),
    });
  }

  private answer(request: number, error?: Error): void {
    this.answers.push(error ? [request, problemOf(error)] : [request]);
    this.reportSoon();
  }

  warn(warning: Error): void {
    this.warnings.add(warning);
    this.reportSoon();
  }

  private reportSoon(): void {
    if (!this.isReportDue) setImmediate(this.reportIfDue);
    this.isReportDue = true;
  }

  // While Node-RED does not read, all is gathered for one report, so that nothing piles up.
  private readonly reportIfDue = (): void => {
    if (!this.isReportDue || this.control.isBlocked) return;
    this.isReportDue = false;
    this.control.send(this.takeReport(), undefined, this.reportIfDue);
  };

  private takeReport(): EngineReport {
    const { answers, backlog } = this;
    this.warnings.flush();
    const bus = this.connection.report();
    bus.received -= this.forwarder.forwarded;
    bus.dropped += backlog.dropped;
    const report: EngineReport = {
      bus,
      backlog: backlog.size,
      deliveries: this.services.takeDeliveries(),
      answers,
      warnings: this.countedWarnings,
      isPaused: this.stallGuard.isPaused,
    };
    this.answers = [];
    this.countedWarnings = [];
    return report;
  }
}
