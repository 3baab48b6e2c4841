import type { FrameFilter } from "../../bus/filter";

/** Someone who talks to the ECUs that answer on these ids. */
export interface Talker {
  readonly filters: readonly FrameFilter[];
}

function overlap(a: Talker, b: Talker): boolean {
  return a.filters.some((one) =>
    b.filters.some(
      (other) => one.format === other.format && ((one.id ^ other.id) & one.mask & other.mask) === 0,
    ),
  );
}

/** Lets the testers of one bus take turns with an ECU, which can only serve one request at a time. */
export class Turns {
  /** In the order of their asking. Those whose turn it is have no callback left. */
  private readonly talkers = new Map<Talker, (() => void) | undefined>();

  take(talker: Talker, begin: () => void): void {
    this.talkers.delete(talker);
    this.talkers.set(talker, begin);
    this.advance();
  }

  /** Ends its turn, or its wait for one. */
  end(talker: Talker): void {
    if (this.talkers.delete(talker)) this.advance();
  }

  private advance(): void {
    const all = [...this.talkers];
    const isFree = (talker: Talker, index: number): boolean =>
      !all.slice(0, index).some(([earlier]) => overlap(earlier, talker));
    const [talker, begin] = all.find(([each, waits], index) => waits && isFree(each, index)) ?? [];
    if (!talker || !begin) return;
    this.talkers.set(talker, undefined);
    begin();
    this.advance();
  }
}
