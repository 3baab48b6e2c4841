import type { Clock } from "../../base/clock";
import { whenOverdue } from "../../base/deadline";
import type { Expiring } from "../parts/open-transfers";

/** Breaks off the transfers whose next frame is overdue, though no other frame comes to tell the time. */
export class Expiry {
  private dueAt = Infinity;
  private cancelTimer: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly table: Expiring,
  ) {}

  /** For after anything that may have set a deadline. */
  watch(): void {
    const { earliest } = this.table;
    if (earliest >= this.dueAt) return;
    this.cancel();
    this.dueAt = earliest;
    this.cancelTimer = whenOverdue(this.clock, () => earliest, this.expire);
  }

  cancel(): void {
    this.cancelTimer?.();
    this.dueAt = Infinity;
  }

  private readonly expire = (): void => {
    this.dueAt = Infinity;
    this.table.expire(this.clock.now());
    this.watch();
  };
}
