import type { FrameFilter } from "../../bus/filter";

/** Someone who talks to the ECUs that answer on these ids. */
export interface Tester {
  readonly filters: readonly FrameFilter[];
}

function overlap(a: Tester, b: Tester): boolean {
  return a.filters.some((one) =>
    b.filters.some(
      (other) => one.format === other.format && ((one.id ^ other.id) & one.mask & other.mask) === 0,
    ),
  );
}

/** Lets the testers of one bus take turns with an ECU, which can only serve one request at a time. */
export class Turns {
  /** In the order of their asking. Those whose turn it is have no callback left. */
  private readonly testers = new Map<Tester, (() => void) | undefined>();

  take(tester: Tester, begin: () => void): void {
    this.testers.delete(tester);
    this.testers.set(tester, begin);
    this.advance();
  }

  /** Ends its turn, or its wait for one. */
  end(tester: Tester): void {
    if (this.testers.delete(tester)) this.advance();
  }

  private advance(): void {
    const all = [...this.testers];
    const isFree = (tester: Tester, index: number): boolean =>
      !all.slice(0, index).some(([earlier]) => overlap(earlier, tester));
    const [tester, begin] = all.find(([each, waits], index) => waits && isFree(each, index)) ?? [];
    if (!tester || !begin) return;
    this.testers.set(tester, undefined);
    begin();
    this.advance();
  }
}
