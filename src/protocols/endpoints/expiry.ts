import type { Clock } from "../../base/clock";
import { whenOverdue } from "../../base/deadline";
import type { Expiring } from "../parts/open-transfers";

/**
 * Ends what is overdue, though no frame comes to tell the time. Its timer is only ever set sooner, so no number of
 * calls can put it off.
 */
export class Expiry {
  private dueAt = Infinity;
  private cancelTimer: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly table: Pick<Expiring, "earliest" | "expire">,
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
