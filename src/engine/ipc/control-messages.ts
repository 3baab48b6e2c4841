import type { Problem } from "../../base/errors";
import type { FrameFilter } from "../../bus/filter";
import type { BusReport } from "../../bus/report";
import type { Delivery } from "../services/notes";
import type { HostCommand } from "../services/service-host";

/**
 * What Node-RED and an engine say to each other on the control pipe. Received frames have a pipe of their own,
 * so that an answer never waits behind the backlog.
 */

export type Command =
  /** For up to `startAllowance` ms, waiting for the engine to start does not make a frame old. */
  | { type: "open"; settings: object; startAllowance: number }
  /** Opens the device. */
  | { type: "start" }
  | { type: "subscribe"; filters: readonly FrameFilter[]; wantsSent: boolean }
  /** The frames are attached. `at` is machine time; so is `heldUntil`, if they waited for other engines to start. */
  | { type: "send"; request: number; at: number; heldUntil?: number }
  | { type: "withdraw"; requests: number[] }
  | ({ type: "service" } & HostCommand)
  /** Is answered once the commands before it are in force. */
  | { type: "confirm"; request: number }
  /** Asks for a mark among the frames. */
  | { type: "mark" }
  /** Node-RED is alive, and asks for a report. */
  | { type: "heartbeat" }
  /** Node-RED knows that the services have paused, and is back. */
  | { type: "resume"; request: number }
  | { type: "close" };

/** The engine's one message. Its lists hold what has happened since the last. */
export interface EngineReport {
  /** Its `received` has only the frames that nobody asked for. The client counts those that it gets. */
  bus: BusReport;
  /** Frames that have not fitted the pipe yet. */
  backlog: number;
  /** From services. They go before the answers. */
  deliveries: Delivery[];
  answers: [request: number, failure?: Problem][];
  warnings: [warning: Problem, count: number][];
  /** The services wait for "resume". */
  isPaused: boolean;
}
