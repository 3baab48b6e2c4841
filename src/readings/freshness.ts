import type { MessageDescription, SignalDescription } from "../signals/description/description";
import { PageIndex } from "../signals/description/pages";
import { periodOf } from "../signals/description/send-type";

export const MISSED_CYCLES = 3;
/** A fast message must not flicker at every hiccup of an adapter. */
const SHORTEST_LIFE_MS = 300;
const LIFE_WITHOUT_CYCLE_MS = 5000;

/** How many milliseconds the values of one message last. */
export class Freshness {
  /** How long a sender counts as sending. Even with values that never go stale, another may take its place. */
  readonly senderLifeMs: number;
  private pageCount: number | undefined;

  /** With `staleAfter`, that is the life of each value, and 0 is for ever. */
  constructor(
    private readonly message: MessageDescription,
    private readonly staleAfter: number | undefined,
  ) {
    this.senderLifeMs = staleAfter || this.lifeOfRounds(1);
  }

  lifeOf({ multiplex }: SignalDescription): number {
    if (this.staleAfter !== undefined) return this.staleAfter || Infinity;
    // A multiplexed signal comes only once in a round of its message's pages.
    return this.lifeOfRounds(multiplex ? (this.pageCount ??= new PageIndex(this.message).pages().length) : 1);
  }

  private lifeOfRounds(pages: number): number {
    const period = periodOf(this.message);
    if (period === undefined) return LIFE_WITHOUT_CYCLE_MS;
    return Math.max(SHORTEST_LIFE_MS, MISSED_CYCLES * period * pages);
  }
}
