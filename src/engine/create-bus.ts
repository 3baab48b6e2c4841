import type { Settings } from "../base/settings";
import { needsEngine } from "../bus/bus-settings";
import { configureBus } from "../bus/configure";
import type { Bus } from "./bus";
import { EngineBus } from "./client/engine-bus";
import { InProcessBus } from "./in-process-bus";

/** Throws if the settings are wrong. Nothing is opened until `start`. */
export function createBus(settings: Settings, usualNodePath?: string): Bus {
  const configuration = configureBus(settings);
  configuration.nodePath ??= usualNodePath;
  return needsEngine(configuration)
    ? new EngineBus(configuration, settings)
    : new InProcessBus(configuration);
}
