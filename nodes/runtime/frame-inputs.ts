import { isRecord } from "../../src/base/records";
import type { CanFrame } from "../../src/frame/frame";
import { mapFrames, toFrameOfAnyLength } from "../../src/frame/to-frame";
import type { NodeContext } from "./define-node";
import type { Message } from "./message";

/** For a node that frames are wired to: those that come while a deploy restarts it are kept for it. */
export function holdInputs(context: NodeContext): void {
  context.remember(() => undefined, { holdsInputs: "any", inFullDeploy: "keep" });
}

/** For a node that takes other messages too. A Modbus request has `data` as well. */
export function holdsFrames({ payload }: Message): boolean {
  if (typeof payload === "string") return payload.includes("#");
  return (
    Array.isArray(payload) ||
    (isRecord(payload) && "data" in payload && !("functionCode" in payload || "function" in payload))
  );
}

/** Copies of the frame, or the array of frames, in the payload. */
export function framesIn({ payload }: Message): CanFrame[] {
  return Array.isArray(payload) ? mapFrames(payload, copyOf) : [copyOf(payload)];
}

function copyOf(source: unknown): CanFrame {
  const frame = toFrameOfAnyLength(source);
  frame.data = Buffer.from(frame.data);
  // A reassembled message says that it came by J1939, which the database may not.
  return isRecord(source) && source.j1939 ? Object.assign(frame, { j1939: source.j1939 }) : frame;
}
