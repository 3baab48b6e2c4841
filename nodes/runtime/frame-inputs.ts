import { isRecord, isValueMap, pick } from "../../src/base/records";
import { type CanFrame, copyBytes } from "../../src/frame/frame";
import { asFrameOfAnyLength, mapFrames } from "../../src/frame/to-frame";
import type { NodeContext } from "./define-node";
import type { Message } from "./message";

/** For a node that frames are wired to: those that come while a deploy restarts it are kept for it, as is `state`. */
export function holdInputs<State>(context: NodeContext, createState: () => State): State {
  return context.remember(createState, { holdsInputs: "any", inFullDeploy: "keep" });
}

/** `can-isotp` and `can-diagnose` have their bytes or their meaning in the payload, and the frame beside it. */
export function isAnswer({ payload, frame }: Message): boolean {
  if (frame === undefined || !isRecord(frame) || frame.reassembled !== true) return false;
  const isMeaning = isRecord(payload) && typeof payload.service === "string";
  return isMeaning || (typeof payload === "object" && !isValueMap(payload));
}

/** Where the message has its frame, or its array of frames. */
export function frameSourceIn(msg: Message): unknown {
  return isAnswer(msg) ? msg.frame : msg.payload;
}

/** For a node that takes other messages too. A Modbus request has `data` as well. */
export function holdsFrames(msg: Message): boolean {
  const source = frameSourceIn(msg);
  if (typeof source === "string") return source.includes("#");
  return (
    Array.isArray(source) ||
    (isRecord(source) && "data" in source && !("functionCode" in source || "function" in source))
  );
}

/** It may be the sender's own object. What a frame that has gone through JSON says of its origin is kept. */
export function frameOf(source: unknown): CanFrame {
  const frame = asFrameOfAnyLength(source);
  if (frame === source || !isRecord(source)) return frame;
  return Object.assign(frame, pick(source, ["reassembled", "j1939", "channel"]));
}

/** For a frame that is kept, since its sender may go on to change it. */
export function ownCopyOf(frame: CanFrame): CanFrame {
  return { ...frame, data: copyBytes(frame.data) };
}

/** Copies of the message's frames. */
export function framesIn(msg: Message): CanFrame[] {
  const source = frameSourceIn(msg);
  const copyOf = (each: unknown): CanFrame => ownCopyOf(frameOf(each));
  return Array.isArray(source) ? mapFrames(source, copyOf) : [copyOf(source)];
}
