/** The latest items of a series. Each has a number, so that a reader can go on where it stopped. */
export class Ring<Item> {
  /** The number that the next item gets. */
  next = 0;
  private readonly items: Item[] = [];

  constructor(private readonly capacity: number) {}

  add(item: Item): void {
    this.items[this.next++ % this.capacity] = item;
  }

  /** The items from this number on, and how many of them are no longer kept. */
  since(number: number): { items: Item[]; missed: number } {
    const from = Math.max(number, this.next - this.capacity, 0);
    const items: Item[] = [];
    for (let each = from; each < this.next; each++) items.push(this.items[each % this.capacity] as Item);
    return { items, missed: from - number };
  }
}
