import type { CanFrame } from "../frame/frame";
import type { Decoded } from "./frame-processor";

const J1939_WITHOUT_PRIORITY = 0x3ffffff;

// Ids that hold a counter would grow a table for ever.
export const MOST_STREAMS = 20_000;

/** One message from one sender: two ECUs that send the same PGN must not be taken for each other. */
export function streamOf(frame: CanFrame, decoded: Decoded): string {
  const id = decoded.j1939 ? frame.id & J1939_WITHOUT_PRIORITY : frame.id;
  return `${decoded.message.id} ${id} ${frame.ext}`;
}

/** What is remembered of each stream. When it is full it starts afresh. */
export class StreamTable<State> {
  private readonly states = new Map<string, State>();

  constructor(private readonly create: () => State) {}

  of(frame: CanFrame, decoded: Decoded): State {
    const key = streamOf(frame, decoded);
    let state = this.states.get(key);
    if (state === undefined) {
      if (this.states.size >= MOST_STREAMS) this.states.clear();
      this.states.set(key, (state = this.create()));
    }
    return state;
  }
}
