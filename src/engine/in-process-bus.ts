import { type Clock, SYSTEM_CLOCK } from "../base/clock";
import type { BusConfiguration } from "../bus/configure";
import { Connection } from "../bus/connection";
import type { Receiver } from "../bus/receivers";
import { addCounts, type BusReport, noCounts } from "../bus/report";
import { ConnectionTaskRunner } from "../cyclic/connection-task-runner";
import type { Bus } from "./bus";
import { EndpointHandles } from "./services/service-handles";
import { EndpointHost } from "./services/service-host";
import { DeployHandover } from "./deploy-handover";

/** Its senders stall when its receivers do, so it needs neither an engine nor a clock of its own. */
export class InProcessBus extends Connection implements Bus {
  readonly clock: Clock;
  readonly endpoints: EndpointHandles;
  readonly handover: DeployHandover;
  private readonly host = new EndpointHost(this, () => this.deliverSoon());
  private isDeliveryDue = false;
  private readonly beforeRestart = noCounts();

  constructor(configuration: BusConfiguration) {
    super(configuration);
    this.handover = new DeployHandover(
      {
        clock: SYSTEM_CLOCK,
        subscribe: (receiver) => super.subscribe(receiver),
        hold: () => () => undefined,
        warn: (warning) => this.emit("warning", warning),
      },
      configuration.backlog,
    );
    this.clock = this.handover.clock;
    this.endpoints = new EndpointHandles({
      bus: this,
      tell: (command) => this.host.obey(command),
      whenObeyed: (done) => setImmediate(done),
    });
    // After the endpoints, which hear of the state through the same event.
    this.on("state", () => queueMicrotask(this.endpoints.passHeld));
  }

  override subscribe(receiver: Receiver, owner?: string): () => void {
    return this.handover.subscribe(receiver, owner);
  }

  withdraw(): void {
    // A virtual device takes each frame at once.
  }

  addTaskRunner(onError: (error: Error) => void): ConnectionTaskRunner {
    return new ConnectionTaskRunner(this, onError);
  }

  override report(): BusReport {
    const report = super.report();
    report.dropped += this.handover.dropped;
    addCounts(report, this.beforeRestart, -1);
    return report;
  }

  restartCounts(): void {
    addCounts(this.beforeRestart, this.report());
  }

  override close(): Promise<void> {
    this.handover.close();
    return super.close();
  }

  private deliverSoon(): void {
    if (this.isDeliveryDue) return;
    this.isDeliveryDue = true;
    setImmediate(() => {
      this.isDeliveryDue = false;
      for (const delivery of this.host.takeDeliveries()) this.endpoints.take(delivery);
    });
  }
}
