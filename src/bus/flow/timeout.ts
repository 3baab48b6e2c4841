import { SYSTEM_CLOCK } from "../../base/clock";
import { whenOverdue } from "../../base/deadline";

/** Acts when something has not happened for too long. It is cheap to renew for every frame. */
export class Timeout {
  private dueAt = Infinity;
  private cancel: (() => void) | undefined;

  constructor(
    private readonly limitMs: number,
    private readonly onEnd: () => void,
  ) {}

  get isWaiting(): boolean {
    return this.cancel !== undefined;
  }

  /** Starts the wait afresh. */
  renew(): void {
    this.dueAt = SYSTEM_CLOCK.now() + this.limitMs;
    this.cancel ??= whenOverdue(
      SYSTEM_CLOCK,
      () => this.dueAt,
      () => {
        this.cancel = undefined;
        this.onEnd();
      },
    );
  }

  stop(): void {
    this.cancel?.();
    this.cancel = undefined;
  }
}
