import { parseCandumpScreen } from "./candump-screen";
import { type CanFrame, invalidFrame } from "../frame";
import { toFrame, toFrameOfAnyLength } from "../to-frame";

/** Reads a frame as a person pastes it: either form of candump, or JSON copied from the debug pane. */
export function parseTypedFrame(text: string): CanFrame {
  if (!text.trimStart().startsWith("{")) return parseCandumpScreen(text)?.frame ?? toFrame(text);
  let fields: unknown;
  try {
    fields = JSON.parse(text);
  } catch {
    throw invalidFrame("it starts like JSON, but is not");
  }
  return toFrameOfAnyLength(fields);
}
