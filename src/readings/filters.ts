import { MAX_EXTENDED_ID } from "../frame/frame";
import { ETP_CONTROL, ETP_DATA, TP_CONTROL, TP_DATA } from "../protocols/j1939/transport";
import type { MessageDescription } from "../signals/description/description";
import { frameFormats } from "../signals/description/message-id";
import type { FrameProcessor } from "../signals/frame-processor";
import { pgnMask } from "../signals/j1939";
import { ANY_FRAME, type FrameFilter } from "../bus/filter";

/** For the frames in which J1939 carries long messages. */
export const TRANSPORT_FILTERS = [TP_CONTROL, TP_DATA, ETP_CONTROL, ETP_DATA].map((pgn): FrameFilter => ({
  id: pgn << 8,
  mask: pgnMask(pgn << 8),
  format: "extended",
  type: "data",
}));

/** Filters that pass every frame of these messages. With `byPgn`, also those that would be theirs in J1939. */
export function filtersFor(
  processor: FrameProcessor,
  messages: Iterable<MessageDescription>,
  byPgn: boolean,
): FrameFilter[] {
  // Then it is not the frame's id that tells the message.
  if (processor.uniqueId) return [{ ...ANY_FRAME, type: "data" }];
  return [...messages].map((message) => {
    const { id, j1939 } = message;
    const [ext] = frameFormats(message, false);
    const mask = (j1939 || byPgn) && ext ? pgnMask(id) : MAX_EXTENDED_ID;
    return { id: id & mask, mask, format: ext ? "extended" : "standard", type: "data" };
  });
}
