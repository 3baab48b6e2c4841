import type { CanFrame } from "../../src/frame/frame";

/** More than comes between two requests of the editor on the fullest bus. */
const KEPT = 10_000;

/** The latest frames of a bus. Each has a number, so that a reader can go on where it stopped. */
export class RecentFrames {
  /** The number that the next frame gets. */
  next = 0;
  private readonly ring: CanFrame[] = [];

  add(frame: CanFrame): void {
    this.ring[this.next++ % KEPT] = frame;
  }

  /** The frames from this number on, and how many of them are no longer kept. */
  since(number: number): { frames: CanFrame[]; missed: number } {
    const from = Math.max(number, this.next - KEPT, 0);
    const frames: CanFrame[] = [];
    for (let each = from; each < this.next; each++) frames.push(this.ring[each % KEPT] as CanFrame);
    return { frames, missed: from - number };
  }
}
