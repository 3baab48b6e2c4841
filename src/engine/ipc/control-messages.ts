import type { Problem } from "../../base/errors";
import type { FrameFilter } from "../../bus/filter";
import type { BusReport } from "../../bus/report";
import type { TaskChange, TaskPlan } from "../../cyclic/periodic-task";
import type { Delivery, EndpointCommand } from "../services/notes";
import { packFrames, unpackFrames } from "./frame-records";

/**
 * What Node-RED and an engine say to each other on the control pipe. Received frames have a pipe of their own,
 * so that an answer never waits behind the backlog.
 */

export const CONTROL_FD = 3;
export const FRAMES_FD = 4;

/** Its frames are records in base64. */
export type PackedChange = Omit<TaskChange, "frames" | "fallback"> & { frames?: string; fallback?: string };

export type Command =
  /** For up to `startAllowance` ms, waiting for the engine to start does not make a frame old. */
  | { type: "open"; settings: object; startAllowance: number }
  /** Opens the device. */
  | { type: "start" }
  | { type: "subscribe"; filters: readonly FrameFilter[]; wantsSent: boolean }
  /** The frames are attached. `at` is machine time; so is `heldUntil`, if they waited for other engines to start. */
  | { type: "send"; request: number; at: number; heldUntil?: number }
  | { type: "withdraw"; requests: number[] }
  /** With `plans`, it replaces the runner's messages. At the machine time `freshUntil`, their frames are too old. */
  | {
      type: "cycle";
      runnerId: number;
      plans?: readonly TaskPlan[];
      changes: PackedChange[];
      freshUntil?: number;
    }
  | { type: "removeRunner"; runnerId: number }
  | ({ type: "endpoint" } & EndpointCommand)
  /** Is answered once the commands before it are in force. */
  | { type: "confirm"; request: number }
  /** Asks for a mark among the frames. */
  | { type: "mark" }
  /** Node-RED is alive, and asks for a report. */
  | { type: "heartbeat" }
  /** Node-RED knows that cyclic sending has paused, and is back. */
  | { type: "resume"; request: number }
  | { type: "close" };

export interface RunnerReport {
  runnerId: number;
  skipped: number;
  problem?: Problem;
  /** Since the last report. */
  errors: Problem[];
}

/** The engine's one message. Its lists hold what has happened since the last. */
export interface EngineReport {
  /** Its `received` has only the frames that nobody asked for. The client counts those that it gets. */
  bus: BusReport;
  /** Frames that have not fitted the pipe yet. */
  backlog: number;
  /** From endpoints. They go before the answers. */
  deliveries: Delivery[];
  answers: [request: number, failure?: Problem][];
  warnings: [warning: Problem, count: number][];
  /** Only in the answer to a heartbeat, or when there is an error to tell. */
  runners?: RunnerReport[];
  /** Cyclic sending waits for "resume". */
  isPaused: boolean;
}

export function packChange({ frames, fallback, ...rest }: TaskChange): PackedChange {
  const [packed, packedFallback] = [frames, fallback].map(
    (each) => each && packFrames(each).toString("base64"),
  );
  return { ...rest, frames: packed, fallback: packedFallback };
}

export function unpackChange({ frames, fallback, ...rest }: PackedChange): TaskChange {
  const [unpacked, unpackedFallback] = [frames, fallback].map((text) =>
    text === undefined ? undefined : unpackFrames(Buffer.from(text, "base64")),
  );
  return { ...rest, frames: unpacked, fallback: unpackedFallback };
}
