import { SYSTEM_CLOCK } from "../base/clock";
import type { Settings } from "../base/settings";
import { type BusConfiguration, configureBus } from "../bus/configure";
import { Connection } from "../bus/connection";
import { DRIVERS } from "../bus/drivers";
import { BusCycler } from "../rig/bus-cycler";
import type { Bus } from "./bus";
import { EngineBus } from "./client/engine-bus";
import { EndpointHandles } from "./endpoints/handles";
import { EndpointHost } from "./endpoints/host";

/** Its senders stall when its receivers do, so it needs neither an engine nor a clock of its own. */
class InProcessBus extends Connection implements Bus {
  readonly clock = SYSTEM_CLOCK;
  readonly endpoints: EndpointHandles;

  constructor(configuration: BusConfiguration) {
    super(configuration);
    let isDeliveryDue = false;
    const deliver = (): void => {
      isDeliveryDue = false;
      this.endpoints.take(host.takeNotes());
    };
    const host = new EndpointHost(this, () => {
      if (!isDeliveryDue) setImmediate(deliver);
      isDeliveryDue = true;
    });
    this.endpoints = new EndpointHandles({
      bus: this,
      tell: (command) => host.obey(command),
      whenObeyed: (done) => setImmediate(done),
    });
    // After the endpoints, which hear of the state through the same event.
    this.on("state", () => queueMicrotask(this.endpoints.passHeld));
  }

  withdraw(): void {
    // A virtual device takes each frame at once.
  }

  addCycler(onError: (error: Error) => void): BusCycler {
    return new BusCycler(this, onError);
  }
}

/** Throws if the settings are wrong. Nothing is opened until `start`. */
export function createBus(settings: Settings, usualNodePath?: string): Bus {
  const configuration = configureBus(settings);
  configuration.nodePath ??= usualNodePath;
  return DRIVERS[configuration.driver].isInProcess
    ? new InProcessBus(configuration)
    : new EngineBus(configuration, settings);
}
