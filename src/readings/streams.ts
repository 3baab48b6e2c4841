import type { CanFrame } from "../frame/frame";

const J1939_WITHOUT_PRIORITY = 0x3ffffff;
const EXTENDED = 2 ** 29;

// Ids that hold a counter would grow a table for ever.
export const MOST_STREAMS = 20_000;

/** With a message's id, it names one message from one sender: two ECUs that send the same PGN are two streams. */
export type StreamKey = number | string;

/** What the frame's id tells of its stream. */
export function idStreamOf({ id, ext }: CanFrame, isJ1939: boolean): number {
  return (isJ1939 ? id & J1939_WITHOUT_PRIORITY : id) | (ext ? EXTENDED : 0);
}

/** A map by stream. It is looked into for every frame, so no key is built. */
export class StreamMap<State> {
  size = 0;
  private readonly byMessage = new Map<number, Map<StreamKey, State>>();

  get(messageId: number, stream: StreamKey): State | undefined {
    return this.byMessage.get(messageId)?.get(stream);
  }

  set(messageId: number, stream: StreamKey, state: State): void {
    const byStream = this.byMessage.get(messageId) ?? new Map<StreamKey, State>();
    if (!byStream.has(stream)) this.size++;
    this.byMessage.set(messageId, byStream.set(stream, state));
  }

  delete(messageId: number, stream: StreamKey): void {
    if (this.byMessage.get(messageId)?.delete(stream)) this.size--;
  }

  values(): State[] {
    return [...this.byMessage.values()].flatMap((byStream) => [...byStream.values()]);
  }

  clear(): void {
    this.byMessage.clear();
    this.size = 0;
  }
}

/** What is remembered of each stream. When it is full it starts afresh. */
export class StreamTable<State> extends StreamMap<State> {
  constructor(private readonly create: () => State) {
    super();
  }

  of(messageId: number, stream: StreamKey): State {
    let state = this.get(messageId, stream);
    if (state === undefined) {
      if (this.size >= MOST_STREAMS) this.clear();
      this.set(messageId, stream, (state = this.create()));
    }
    return state;
  }
}
