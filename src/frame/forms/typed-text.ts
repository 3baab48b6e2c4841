import { toBytes } from "../../base/bytes";
import { parseCandumpScreen } from "./candump-screen";
import { type CanFrame, invalidFrame } from "../frame";
import { toFrame, toFrameOfAnyLength } from "../to-frame";

const SPACED = /^(\w+#(?:#\d)?)([\da-f\s]*)$/i;

/** Bytes are easier to type with blanks between them. "1 2" is refused, since it may mean 01 02 or 12. */
function withoutBlanks(text: string): string {
  const [, head, bytes = ""] = SPACED.exec(text.trim()) ?? [];
  if (head === undefined) return text;
  return head + toBytes(bytes, (cause) => invalidFrame(`data ${cause}`)).toString("hex");
}

/** Reads a frame as a person pastes it: either form of candump, or JSON copied from the debug pane. */
export function parseTypedFrame(text: string): CanFrame {
  if (!text.trimStart().startsWith("{"))
    return parseCandumpScreen(text)?.frame ?? toFrame(withoutBlanks(text));
  let fields: unknown;
  try {
    fields = JSON.parse(text);
  } catch {
    throw invalidFrame("it starts like JSON, but is not");
  }
  return toFrameOfAnyLength(fields);
}
