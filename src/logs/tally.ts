import { ReportOnce } from "../base/report-once";
import type { Warn } from "./log-format";

interface Fault {
  cause: string;
  place: number;
}

/** Counts what is wrong in a file, to warn of each cause once. */
export class Tally {
  private readonly faults: ReportOnce<Fault>;

  /** `unit` is what is counted, such as "line". */
  constructor(unit: string, warn: Warn) {
    this.faults = new ReportOnce<Fault>({
      kindOf: ({ cause }) => cause,
      onRepeats({ first, count }) {
        const what = count === 1 ? `1 ${unit} is` : `${count} ${unit}s are`;
        warn(`${what} ${first.cause}; the first is ${unit} ${first.place}`);
      },
    });
  }

  /** `cause` follows "3 lines are", and `place` is the number of this one. */
  add(cause: string, place: number): void {
    this.faults.add({ cause, place });
  }

  report(): void {
    this.faults.flush();
  }
}
