import type { Settings } from "../base/settings";
import { configureBus } from "../bus/configure";
import { Connection } from "../bus/connection";
import { DRIVERS } from "../bus/drivers";
import { BusCycler } from "../rig/bus-cycler";
import { SYSTEM_CLOCK } from "../rig/scheduler";
import type { Bus } from "./bus";
import { EngineBus } from "./client/engine-bus";

/** Its senders stall when its receivers do, so it needs neither an engine nor a clock of its own. */
class InProcessBus extends Connection implements Bus {
  readonly clock = SYSTEM_CLOCK;

  withdraw(): void {
    // A virtual device takes each frame at once.
  }

  addCycler(onError: (error: Error) => void): BusCycler {
    return new BusCycler(this, onError);
  }
}

/** Throws if the settings are wrong. Nothing is opened until `start`. */
export function createBus(settings: Settings): Bus {
  const configuration = configureBus(settings);
  return DRIVERS[configuration.driver].isInProcess
    ? new InProcessBus(configuration)
    : new EngineBus(configuration, settings);
}
