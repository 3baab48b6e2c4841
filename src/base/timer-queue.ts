export interface Timer {
  due: number;
  action: () => void;
}

/** The timers of a clock that is moved on by frames. Those with one time keep their order. */
export class TimerQueue {
  /** The earliest is last. */
  private readonly timers: Timer[] = [];

  /** Infinity if there is none. */
  get nextDue(): number {
    return this.timers.at(-1)?.due ?? Infinity;
  }

  add(timer: Timer): void {
    this.timers.splice(this.countLaterThan(timer.due), 0, timer);
  }

  remove(timer: Timer): void {
    const index = this.timers.indexOf(timer, this.countLaterThan(timer.due));
    if (index >= 0) this.timers.splice(index, 1);
  }

  /** Takes the earliest timer, if it is due by this time. */
  takeDue(time: number): Timer | undefined {
    return this.nextDue <= time ? this.timers.pop() : undefined;
  }

  private countLaterThan(due: number): number {
    let low = 0;
    let high = this.timers.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.timers[middle]?.due ?? 0) > due) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
