import { type Clock, SYSTEM_CLOCK } from "../../base/clock";
import { TimerQueue } from "../../base/timer-queue";

const ASK_AGAIN_MS = 5;
/** An engine that leaves this many unanswered has hung, and the bus counts as silent. */
const MOST_UNANSWERED = 200;

export interface MarkSource {
  /** Asks for proof that no frame has come until now. */
  askForMark(): "asked" | "frames wait" | "no engine";
}

/**
 * Time as the received frames tell it. A timer runs when all frames from before it was due have been delivered,
 * and before any later one, however late Node-RED gets to them. `now` is the time of the frame or timer that is
 * being handled, and otherwise the present.
 */
export class ArrivalClock implements Clock {
  /** All frames up to here have been delivered. */
  private reached = 0;
  private handling: number | undefined;
  private readonly timers = new TimerQueue();
  private wakeUp: { at: number; cancel(): void } | undefined;
  private unanswered = 0;

  /** `real` must tell machine time. */
  constructor(
    private readonly source: MarkSource,
    private readonly real: Clock = SYSTEM_CLOCK,
  ) {}

  now(): number {
    return this.handling ?? this.real.now();
  }

  after(ms: number, action: () => void): () => void {
    const timer = { due: this.now() + ms, action };
    this.timers.add(timer);
    this.arm();
    return () => {
      this.timers.remove(timer);
      this.arm();
    };
  }

  /** Runs the timers that were due by then. It is that time until `leave`. */
  enter(time: number): void {
    for (let next = this.timers.takeDue(time); next; next = this.timers.takeDue(time)) {
      this.skipTo(next.due);
      next.action();
    }
    this.skipTo(time);
  }

  /** As `enter`, but timers wait for the next frame or mark. */
  skipTo(time: number): void {
    this.handling = this.reached = Math.max(this.reached, time);
    this.unanswered = 0;
  }

  leave(): void {
    this.handling = undefined;
  }

  /** On a quiet bus no frame moves the time on, so a real timer asks the engine. */
  private arm(notBefore = 0): void {
    const due = this.timers.nextDue;
    const hasTimer = due < Infinity;
    if (hasTimer && this.wakeUp && this.wakeUp.at <= Math.max(due, this.real.now() + ASK_AGAIN_MS)) return;
    this.wakeUp?.cancel();
    this.wakeUp = undefined;
    if (!hasTimer) return;
    const at = Math.max(due, notBefore);
    this.wakeUp = {
      at,
      cancel: this.real.after(Math.ceil(Math.max(1, at - this.real.now())), () => this.wake()),
    };
  }

  private wake(): void {
    this.wakeUp = undefined;
    const now = this.real.now();
    const answer = this.timers.nextDue <= now ? this.source.askForMark() : undefined;
    const unanswered = answer === "asked" ? ++this.unanswered : 0;
    if (answer === "no engine" || unanswered > MOST_UNANSWERED) {
      this.enter(now);
      this.leave();
      this.unanswered = unanswered;
    }
    this.arm(answer ? now + ASK_AGAIN_MS : 0);
  }
}
