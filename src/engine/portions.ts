/** Few enough that the flow keeps pace, and that timers and the editor get their turn. */
export const PORTION = 64;

/** Hands items on in order, only so many in a turn of the event loop. Until that many have come, none waits. */
export class Portions<Item> {
  private items: Item[] = [];
  private next = 0;
  private allowance = PORTION;
  private extra = 0;
  private isTurnCounted = false;
  private isPaused = false;
  private isRunning = false;

  /** `onEmpty` is called after the last item that waited. */
  constructor(
    private readonly handle: (item: Item) => void,
    private readonly onEmpty?: () => void,
  ) {}

  get size(): number {
    return this.items.length - this.next;
  }

  push(item: Item): void {
    this.items.push(item);
    this.run();
  }

  /** Makes the next portion one larger, for work that would else grow faster than it is done. */
  widen(): void {
    if (this.size > 0 && !this.isPaused) this.extra++;
  }

  pause(): void {
    this.isPaused = true;
  }

  /** From the next turn on. */
  resume(): void {
    this.isPaused = false;
    this.allowance = 0;
    this.countTurn();
  }

  /** Takes the oldest item without handing it on. */
  shift(): Item | undefined {
    const item = this.items[this.next];
    if (item === undefined) return undefined;
    if (++this.next * 2 >= this.items.length) {
      this.items = this.items.slice(this.next);
      this.next = 0;
    }
    return item;
  }

  /** Takes all items without handing them on. */
  takeAll(): Item[] {
    const rest = this.items.slice(this.next);
    this.items = [];
    this.next = 0;
    return rest;
  }

  private countTurn(): void {
    if (!this.isTurnCounted) setImmediate(this.beginTurn);
    this.isTurnCounted = true;
  }

  private readonly beginTurn = (): void => {
    this.isTurnCounted = false;
    this.allowance = PORTION + this.extra;
    this.extra = 0;
    this.run();
  };

  private mayRun(): boolean {
    return this.allowance > 0 && !this.isPaused;
  }

  private run(): void {
    if (this.isRunning || this.size === 0 || !this.mayRun()) return;
    this.isRunning = true;
    this.countTurn();
    try {
      for (let item = this.shift(); item !== undefined; item = this.mayRun() ? this.shift() : undefined) {
        this.allowance--;
        this.handle(item);
      }
    } finally {
      this.isRunning = false;
    }
    if (this.size === 0) this.onEmpty?.();
  }
}
