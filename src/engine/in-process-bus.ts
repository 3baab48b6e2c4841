import { type Clock, SYSTEM_CLOCK } from "../base/clock";
import type { BusConfiguration } from "../bus/configure";
import { Connection } from "../bus/connection";
import type { Receiver } from "../bus/receivers";
import { addCounts, type BusReport, noCounts } from "../bus/report";
import type { Bus } from "./bus";
import { ServiceHandles } from "./services/service-handles";
import { ServiceHost } from "./services/service-host";
import { DeployHandover } from "./deploy-handover";

/** Its senders stall when its receivers do, so it needs neither an engine nor a clock of its own. */
export class InProcessBus extends Connection implements Bus {
  readonly clock: Clock;
  readonly services: ServiceHandles;
  readonly handover: DeployHandover;
  private readonly host = new ServiceHost(
    { connection: this, isInEngine: false, isPaused: () => false },
    () => this.deliverSoon(),
  );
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
    this.services = new ServiceHandles({
      bus: this,
      isInEngine: false,
      tell: (command) => {
        this.host.obey(command);
        return true;
      },
      whenObeyed: (done) => setImmediate(done),
    });
    // After the services, which hear of the state through the same event.
    this.on("state", () => queueMicrotask(() => this.services.tellBusState()));
  }

  override subscribe(receiver: Receiver, owner?: string): () => void {
    return this.handover.subscribe(receiver, owner);
  }

  withdraw(): void {
    // A virtual device takes each frame at once.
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
      for (const delivery of this.host.takeDeliveries()) this.services.take(delivery);
    });
  }
}
