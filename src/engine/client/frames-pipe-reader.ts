import type { Readable } from "node:stream";
import { endOfRecord, timeOf } from "../ipc/frame-records";

/** Few enough that the flow keeps pace, and the editor gets its turn, while a backlog comes in. */
const SMALLEST_PORTION = 32;
const LARGEST_PORTION = 128;

/**
 * Takes records from the engine's pipe, a portion in each turn of the event loop. It reads no more while some wait,
 * so the backlog stays in the engine, where it is bounded.
 */
export class FramesPipeReader {
  private bytes: Buffer = Buffer.alloc(0);
  private at = 0;
  private nextPortion: NodeJS.Immediate | undefined;
  private lastPortionAt = 0;
  private isHeld = false;

  constructor(
    private readonly pipe: Readable,
    private readonly onRecord: (bytes: Buffer, at: number) => void,
  ) {
    pipe.on("data", (chunk: Buffer) => {
      this.bytes = this.at < this.bytes.length ? Buffer.concat([this.bytes.subarray(this.at), chunk]) : chunk;
      this.at = 0;
      if (!this.nextPortion) this.deliver();
    });
  }

  /** The time of the first record that waits here, if one does. */
  get waitingSince(): number | undefined {
    const { bytes, at } = this;
    return endOfRecord(bytes, at) <= bytes.length ? timeOf(bytes, at) : undefined;
  }

  /** While it is held, nothing is delivered. It goes on in the next turn. */
  setHeld(isHeld: boolean): void {
    this.isHeld = isHeld;
    if (!isHeld) this.nextPortion ??= setImmediate(this.deliver);
  }

  private readonly deliver = (): void => {
    this.nextPortion = undefined;
    // Where other work makes the turns long, a portion grows to hold what the bus has carried in one.
    const turnMs = performance.now() - this.lastPortionAt;
    this.lastPortionAt += turnMs;
    let until = Infinity;
    for (let count = 0; ; count++) {
      const { bytes, at } = this;
      const end = endOfRecord(bytes, at);
      if (end > bytes.length) break;
      if (this.isHeld) return void this.pipe.pause();
      if (count === 0) until = timeOf(bytes, at) + turnMs;
      if (count === LARGEST_PORTION || (count >= SMALLEST_PORTION && timeOf(bytes, at) > until)) {
        this.pipe.pause();
        this.nextPortion = setImmediate(this.deliver);
        return;
      }
      this.at = end;
      this.onRecord(bytes, at);
    }
    if (this.pipe.isPaused()) this.pipe.resume();
  };

  /** Delivers the rest of the last chunk at once, so that no later engine's frames can overtake it. */
  finish(): void {
    this.setHeld(false);
    while (this.nextPortion) {
      clearImmediate(this.nextPortion);
      this.deliver();
    }
  }
}
