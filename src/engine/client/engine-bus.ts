import { EventEmitter } from "node:events";
import type { Clock } from "../../base/clock";
import { CanError, errorOf, problemOf } from "../../base/errors";
import type { Settings } from "../../base/settings";
import { Backoff } from "../../bus/backoff";
import type { BusConfiguration } from "../../bus/configure";
import type { ConnectionEvents } from "../../bus/connection";
import { type ControllerState, unavailable } from "../../bus/device";
import type { Receiver } from "../../bus/receivers";
import { addCounts, type BusReport, type ConnectionState, noCounts } from "../../bus/report";
import { closedBus, type SendCallback, type SendOptions } from "../../bus/transmit-queue";
import type { CanFrame } from "../../frame/frame";
import type { Bus } from "../bus";
import { ServiceHandles } from "../services/service-handles";
import { DeployHandover } from "../deploy-handover";
import { Portions } from "../portions";
import type { Command, EngineReport } from "../ipc/control-messages";
import { EngineProcess } from "./engine-process";
import { ReceivedFrames } from "./received-frames";
import { StallRecovery } from "./stall-recovery";
import { PendingRequests } from "./pending-requests";
import { START_ALLOWANCE_MS, StartGroupMember } from "./start-group";

/** Node-RED's end of a bus that runs in an engine. An engine that ends is an outage, and another is started. */
export class EngineBus extends EventEmitter<ConnectionEvents> implements Bus {
  state: ConnectionState = "connecting";
  error: Error | undefined;
  readonly clock: Clock;
  readonly services: ServiceHandles;
  readonly handover: DeployHandover;
  /** What the engine's reports call for. Each may send a message into the flow. */
  private readonly reported = new Portions<() => void>((action) => action());
  private controller: ControllerState = "active";
  private readonly incoming: ReceivedFrames;
  private readonly requests: PendingRequests;
  private readonly recovery: StallRecovery;
  private readonly backoff = new Backoff();
  private engine: EngineProcess | undefined;
  private starting: StartGroupMember | undefined;
  private running: Promise<void> | undefined;
  private restart: NodeJS.Timeout | undefined;
  private lastReport: EngineReport | undefined;
  /** What earlier engines counted, less all that came before `restartCounts`. */
  private readonly earlier = noCounts();

  constructor(
    readonly configuration: BusConfiguration,
    private readonly settings: Settings,
  ) {
    super();
    this.setMaxListeners(0);
    const warn = (warning: Error): void => void this.emit("warning", warning);
    this.incoming = new ReceivedFrames(this.tell, warn);
    this.handover = new DeployHandover(this.incoming, configuration.backlog);
    this.clock = this.handover.clock;
    this.requests = new PendingRequests(configuration, () => this.starting?.mustWait === true);
    this.services = new ServiceHandles({
      bus: this,
      isInEngine: true,
      tell: (command) => this.tell({ type: "service", ...command }),
      whenObeyed: (done) => this.requests.command("confirm", done),
    });
    this.recovery = new StallRecovery(this.services, this.requests, configuration.stallLimit);
    this.on("state", () => this.services.tellBusState());
  }

  start(isFree?: Promise<unknown>): void {
    if (this.state === "closed" || this.running) return;
    this.starting = new StartGroupMember(() => {
      this.showEngineState();
      this.requests.release();
    });
    const startAllowance = this.settings.raw("maxAge") === undefined ? START_ALLOWANCE_MS : 0;
    this.running = this.run(startAllowance, isFree);
  }

  subscribe(receiver: Receiver, owner?: string): () => void {
    return this.handover.subscribe(receiver, owner);
  }

  send(frames: readonly CanFrame[], done: SendCallback, options?: Pick<SendOptions, "waited">): void {
    // The answers must keep pace with a flow that goes on sending.
    this.reported.widen();
    this.requests.send(frames, done, options?.waited);
  }

  withdraw(done: SendCallback | ReadonlySet<SendCallback>): void {
    this.requests.withdraw(typeof done === "function" ? new Set([done]) : done);
  }

  report(): BusReport {
    const { state, controller, error, incoming, requests, lastReport } = this;
    const counts = { ...this.earlier };
    if (lastReport) addCounts(counts, lastReport.bus);
    counts.received += incoming.received;
    counts.dropped += this.handover.dropped;
    counts.unsent += requests.unsent;
    return {
      state,
      controller,
      ...(error && { error: problemOf(error) }),
      ...counts,
      countsDrops: this.configuration.adapter.capabilities.drops,
      // The engine's figure has the cyclic frames too, and ours has those that are on their way.
      queued: Math.max(requests.queued, lastReport?.bus.queued ?? 0),
      lagMs: incoming.lagMs,
    };
  }

  restartCounts(): void {
    addCounts(this.earlier, this.report(), -1);
  }

  async close(): Promise<void> {
    this.setState("closed");
    clearTimeout(this.restart);
    this.incoming.close();
    this.handover.close();
    this.requests.close(closedBus());
    this.engine?.close();
    await this.running;
  }

  private readonly tell = (command: Command): boolean => {
    this.engine?.send(command);
    return this.engine !== undefined;
  };

  private async run(startAllowance: number, isFree?: Promise<unknown>): Promise<void> {
    const start = performance.now();
    const engine = (this.engine = new EngineProcess(this.configuration, {
      message: (report) => this.take(report),
      frames: (pipe) => this.incoming.readFrom(pipe),
    }));
    engine.send({ type: "open", settings: this.settings.values, startAllowance });
    if (isFree) void isFree.then(() => engine.send({ type: "start" }));
    else engine.send({ type: "start" });
    this.incoming.tellFilters();
    this.services.attach();
    this.requests.attach(engine);
    this.lose(await engine.ended);
    if (this.state === "closed") return;
    const delay = this.backoff.after(performance.now() - start);
    this.restart = setTimeout(() => {
      this.running = this.run(0);
    }, delay);
  }

  private lose(fate: string): void {
    this.incoming.finishReading();
    for (const action of this.reported.takeAll()) action();
    const backlog = (this.lastReport?.backlog ?? 0) + this.incoming.discarded;
    if (backlog > 0) {
      this.earlier.dropped += backlog;
      const cause = `About ${backlog} received frames were lost: the flow had not taken them when the bus closed`;
      this.emit("warning", new CanError("CAN_CLOSED", cause));
    }
    if (this.lastReport) addCounts(this.earlier, this.lastReport.bus);
    this.engine = this.lastReport = undefined;
    const outage = unavailable(`The process that runs the bus ${this.configuration.channel} ${fate}`);
    this.recovery.cancel();
    const reason = this.state === "closed" ? new CanError("CAN_CLOSED", "the bus was closed") : outage;
    this.services.detach(reason);
    this.requests.detach(reason);
    this.setState("disconnected", outage);
  }

  private take(report: EngineReport): void {
    const { state, reconnects } = report.bus;
    // An engine's first connection is no return to it, but it is one after an engine that ended.
    if (state === "connected" && this.state === "disconnected" && reconnects === 0) this.earlier.reconnects++;
    this.lastReport = report;
    if (state === "connecting") this.starting?.markOpening();
    else this.starting?.markReady();
    this.showEngineState();
    for (const [warning, count] of report.warnings) {
      const repeated = errorOf(warning);
      for (let told = 0; told < count; told++) this.emit("warning", repeated);
    }
    if (report.isPaused) this.recovery.begin();
    for (const delivery of report.deliveries) this.reported.push(() => this.services.take(delivery));
    for (const [request, failure] of report.answers)
      this.reported.push(() => this.requests.answer(request, failure));
  }

  /** An outage lasts until a new engine has tried the device. */
  private showEngineState(): void {
    if (!this.lastReport) return;
    const { state, controller, error } = this.lastReport.bus;
    const isHeld = this.state === "connecting" && this.starting?.mustWait;
    if (state === "disconnected" || (state === "connected" && !isHeld))
      this.setState(state, error && errorOf(error), controller);
  }

  private setState(state: ConnectionState, error?: Error, controller = this.controller): void {
    const isSame =
      state === this.state && controller === this.controller && error?.message === this.error?.message;
    if (this.state === "closed" || isSame) return;
    this.state = state;
    this.error = error;
    this.controller = controller;
    this.starting?.markReady();
    this.emit("state");
  }
}
