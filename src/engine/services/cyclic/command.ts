import type { TaskChange, TaskPlan } from "../../../cyclic/periodic-task";
import type { CanFrame } from "../../../frame/frame";
import { packFrames, unpackFrames } from "../../ipc/frame-records";

/** On their way to an engine, frames are records in base64. */
type Frames = readonly CanFrame[] | string | undefined;

type SentChange = Omit<TaskChange, "frames" | "fallback"> & { frames?: Frames; fallback?: Frames };

export interface CyclicCommand {
  /** They replace the messages. */
  plans: readonly TaskPlan[] | undefined;
  changes: readonly SentChange[];
  /** The machine time at which the frames are too old. Without it, the last one holds. */
  freshUntil: number | undefined;
}

export function packChange(change: TaskChange): SentChange {
  return { ...change, frames: toText(change.frames), fallback: toText(change.fallback) };
}

export function unpackChange(change: SentChange): TaskChange {
  return { ...change, frames: fromText(change.frames), fallback: fromText(change.fallback) };
}

function toText(frames: readonly CanFrame[] | undefined): string | undefined {
  return frames && packFrames(frames).toString("base64");
}

function fromText(frames: Frames): readonly CanFrame[] | undefined {
  return typeof frames === "string" ? unpackFrames(Buffer.from(frames, "base64")) : frames;
}
