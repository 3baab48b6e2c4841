import { CanError, orError, toError } from "../base/errors";
import type { CanFrame } from "../frame/frame";
import { checkLength } from "../frame/validity";
import { MAX_TIMER_MS } from "../base/clock";
import type { Settings } from "../base/settings";
import type { Adapter, CommonSettings } from "./device";
import { DRIVER_NAMES, type DriverName, DRIVERS } from "./drivers";
import type { QueueLimits } from "./transmit-queue";

export interface BusConfiguration extends CommonSettings, QueueLimits {
  driver: DriverName;
  adapter: Adapter;
  /** Received frames that the engine holds for Node-RED. */
  backlog: number;
  /** Milliseconds of silence from Node-RED, after which cyclic sending pauses. */
  stallLimit: number;
  /** The Node.js that runs the engine, if it is not Node-RED's own. */
  nodePath: string | undefined;
}

/** Ten seconds of the fullest bus: the shortest CAN FD frames, at 1 and 8 Mbit/s. */
const DEFAULT_BACKLOG = 300_000;
export const DEFAULT_STALL_LIMIT_MS = 5000;

function unsupported(driver: string, what: string): CanError {
  return new CanError("CAN_UNSUPPORTED", `The ${driver} driver, as it is set, cannot ${what}`);
}

/** Stands for a driver that cannot be used, and says why at each attempt to open it. */
function missingAdapter(error: CanError): Adapter {
  const capabilities = {
    fd: true,
    esi: true,
    remote: true,
    echo: true,
    filters: true,
    bitrate: true,
    drops: false,
  };
  return { capabilities, open: () => Promise.reject(error) };
}

/**
 * Throws if the settings are wrong, or ask for more than the driver can do.
 * An engine may lack a native package that Node-RED has, if it runs on another Node.js. There that is an outage.
 */
export function configureBus(settings: Settings, isInEngine = false): BusConfiguration {
  const driver = settings.choice("driver", DRIVER_NAMES);
  const common: CommonSettings = {
    channel: settings.text("channel").trim() || DRIVERS[driver].defaultChannel,
    fd: settings.flag("fd"),
    receiveOwn: settings.flag("receiveOwn"),
    listenOnly: settings.flag("listenOnly"),
    bitrate: settings.wholeNumber("bitrate", 1000, 1_000_000),
  };
  const result = orError(() => DRIVERS[driver].configure(common, settings));
  if (result instanceof CanError && !isInEngine) throw result;
  const adapter = result instanceof CanError ? missingAdapter(result) : result;
  const { capabilities } = adapter;
  if (common.fd && !capabilities.fd) throw unsupported(driver, "use CAN FD");
  if (common.receiveOwn && !capabilities.echo) throw unsupported(driver, "receive its own frames");
  if (common.bitrate !== undefined && !capabilities.bitrate) throw unsupported(driver, "set the bit rate");
  return {
    ...common,
    driver,
    adapter,
    queueSize: settings.wholeNumber("queueSize", 1, 1_000_000) ?? 10_000,
    maxAge: settings.number("maxAge", 1, MAX_TIMER_MS) ?? 1000,
    backlog: settings.wholeNumber("backlog", 1, 10_000_000) ?? DEFAULT_BACKLOG,
    stallLimit: settings.number("stallLimit", 10, MAX_TIMER_MS) ?? DEFAULT_STALL_LIMIT_MS,
    nodePath: settings.text("nodePath").trim() || undefined,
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
    if (!DRIVERS[driver].isInProcess) checkLength(frame);
    return undefined;
  } catch (thrown) {
    return toError(thrown);
  }
}
