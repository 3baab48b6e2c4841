import type { Clock } from "./clock";
import { whenOverdue } from "./deadline";

/** Things that each have a deadline. */
export interface Deadlines {
  /** Nothing is overdue until then. */
  readonly earliest: number;
  expire(now: number): void;
}

/**
 * Ends what is overdue, though no frame comes to tell the time. Its timer is only ever set sooner, so no number of
 * calls can put it off.
 */
export class Expiry {
  private dueAt = Infinity;
  private cancelTimer: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly table: Deadlines,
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
