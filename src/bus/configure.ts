import { CanError, orError, toError } from "../base/errors";
import type { CanFrame } from "../frame/frame";
import { checkLength } from "../frame/validity";
import { readSettings } from "../base/setting-declarations";
import type { Settings } from "../base/settings";
import { BUS_SETTINGS, DEFAULT_MAX_AGE_MS, needsEngine } from "./bus-settings";
import type { Adapter } from "./device";
import { unsupported } from "./driver-settings";
import type { DriverName } from "./drivers";
import { loadDriver } from "./drivers/load";
import type { QueueLimits } from "./transmit-queue";

export interface BusConfiguration extends QueueLimits {
  driver: DriverName;
  channel: string;
  /** The user says that the bus carries FD frames. */
  fd: boolean;
  receiveOwn: boolean;
  listenOnly: boolean;
  /** Undefined if the driver does not set it. */
  bitrate: number | undefined;
  adapter: Adapter;
  /** Received frames that the engine holds for Node-RED. */
  backlog: number;
  /** Milliseconds of silence from Node-RED, after which cyclic sending pauses. */
  stallLimit: number;
  /** The Node.js that runs the engine, if it is not Node-RED's own. */
  nodePath: string | undefined;
}

/** Stands for a driver that cannot be used, and says why at each attempt to open it. */
function missingAdapter(error: CanError): Adapter {
  const capabilities = { fd: true, esi: true, remote: true, filters: true, drops: false };
  return { capabilities, open: () => Promise.reject(error) };
}

/**
 * Throws if the settings are wrong, or ask for more than the driver can do.
 * An engine may lack a native package that Node-RED has, if it runs on another Node.js. There that is an outage.
 */
export function configureBus(stored: Settings, isInEngine = false): BusConfiguration {
  const settings = readSettings(BUS_SETTINGS, stored);
  const adapter = orError(() => loadDriver(settings.driver).configure(settings, stored));
  if (adapter instanceof CanError && !isInEngine) throw adapter;
  return {
    ...settings,
    adapter: adapter instanceof CanError ? missingAdapter(adapter) : adapter,
    channel: settings.channel?.text ?? "",
    maxAge: settings.maxAge ?? DEFAULT_MAX_AGE_MS,
    nodePath: settings.nodePath || undefined,
  };
}

/** Why the frame can never be sent on this bus, if so. */
export function refusalOf(
  { driver, adapter, listenOnly }: BusConfiguration,
  frame: CanFrame,
): Error | undefined {
  const { fd, esi, remote } = adapter.capabilities;
  if (listenOnly) return new CanError("CAN_LISTEN_ONLY", "The bus is set to listen only, so nothing is sent");
  if (frame.error)
    return new CanError("CAN_UNSUPPORTED", "An error frame is a controller's report, and cannot be sent");
  if (frame.fd && !fd) return unsupported(driver, "send CAN FD frames");
  if (frame.esi && !esi) return unsupported(driver, "send a frame with esi set");
  if (frame.rtr && !remote) return unsupported(driver, "send remote requests");
  try {
    // A J1939 message can encode to more than a frame holds. Only a virtual bus carries that.
    if (needsEngine({ driver })) checkLength(frame);
    return adapter.refusalOf?.(frame);
  } catch (thrown) {
    return toError(thrown);
  }
}
