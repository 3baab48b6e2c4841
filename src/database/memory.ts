import { CanError } from "../base/errors";
import { heapHasRoomFor, heapLimit } from "../base/heap";

/** Less than this is not asked for, so that a small database loads however full the heap is. */
const LEAST_ASKED_BYTES = 1_000_000;

/** Throws unless the heap has room for so many more bytes. */
export function reserveMemory(bytes: number, title: string): void {
  if (bytes < LEAST_ASKED_BYTES || heapHasRoomFor(bytes)) return;
  throw new CanError(
    "CAN_LIMIT_EXCEEDED",
    `${title} is too large for this process's ${Math.round(heapLimit() / 2 ** 20)} MB of memory. Remove the messages that you do not need, or start Node-RED with a larger --max-old-space-size`,
  );
}

/** Adds up what a long piece of work is thought to allocate, and looks at the heap each time that is notable. */
export class MemoryWatch {
  private unseen = 0;

  constructor(private readonly title: string) {}

  use(bytes: number): void {
    if ((this.unseen += bytes) < LEAST_ASKED_BYTES) return;
    reserveMemory(this.unseen, this.title);
    this.unseen = 0;
  }
}
