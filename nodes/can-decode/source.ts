import { isRecord, isValueMap, pick } from "../../src/base/records";
import { type CanFrame, MAX_CLASSIC_LENGTH } from "../../src/frame/frame";
import { asFrameOfAnyLength } from "../../src/frame/to-frame";
import { checkLength } from "../../src/frame/validity";
import type { MessageDescription } from "../../src/signals/description/description";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { Message } from "../runtime/message";

/** `can-isotp` and `can-diagnose` have their bytes or their meaning in the payload, and the frame beside it. */
export function sourceOf({ payload, frame }: Message): unknown {
  if (frame === undefined || !isRecord(frame) || frame.reassembled !== true) return payload;
  const isMeaning = isRecord(payload) && typeof payload.service === "string";
  return isMeaning || (typeof payload === "object" && !isValueMap(payload)) ? frame : payload;
}

/** What a frame that has gone through JSON says of its origin is kept. */
export function frameOf(source: unknown): CanFrame {
  const frame = asFrameOfAnyLength(source);
  if (frame === source || !isRecord(source)) return frame;
  return Object.assign(frame, pick(source, ["reassembled", "j1939"]));
}

/** A message that came by J1939 says so, whether or not the database does. */
export function cameByJ1939(frame: CanFrame): boolean {
  return frame.ext && Boolean((frame as { j1939?: unknown }).j1939);
}

/** The message that the frame decodes as. Throws for a length that no such frame can have. */
export function messageOf(processor: FrameProcessor, frame: CanFrame): MessageDescription | undefined {
  if (frame.rtr) return undefined;
  const message =
    processor.messageOf(frame) ?? (cameByJ1939(frame) ? processor.messageByPgn(frame) : undefined);
  // A classic frame with more than 8 bytes is only believable as a message that was reassembled.
  if (frame.fd || frame.data.length <= MAX_CLASSIC_LENGTH || "reassembled" in frame) return message;
  if (!message || (message.size <= MAX_CLASSIC_LENGTH && !message.j1939 && !cameByJ1939(frame)))
    checkLength(frame);
  return message;
}
