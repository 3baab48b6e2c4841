import type { Warn } from "./log-format";

/** Counts what is wrong in a file, to warn of each cause once. */
export class Tally {
  private readonly causes = new Map<string, { count: number; first: number }>();

  /** `unit` is what is counted, such as "line". */
  constructor(private readonly unit: string) {}

  /** `cause` follows "3 lines are", and `place` is the number of this one. */
  add(cause: string, place: number): void {
    const entry = this.causes.get(cause);
    if (entry) entry.count++;
    else this.causes.set(cause, { count: 1, first: place });
  }

  report(warn: Warn): void {
    const { unit } = this;
    for (const [cause, { count, first }] of this.causes)
      warn(`${count} ${count === 1 ? `${unit} is` : `${unit}s are`} ${cause}; the first is ${unit} ${first}`);
  }
}
