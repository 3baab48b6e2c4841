import type { Readable } from "node:stream";
import { endOfRecord } from "../wire/records";

/** Few enough that the flow keeps pace, and the editor gets its turn, while a backlog comes in. */
const PORTION = 128;

/**
 * Takes records from the engine's pipe, a portion in each turn of the event loop. It reads no more while some wait,
 * so the backlog stays in the engine, where it is bounded.
 */
export class FrameReader {
  private bytes: Buffer = Buffer.alloc(0);
  private at = 0;
  private nextPortion: NodeJS.Immediate | undefined;
  private isDiscarding = false;

  constructor(
    private readonly pipe: Readable,
    private readonly onRecord: (bytes: Buffer, at: number) => void,
  ) {
    pipe.on("data", (chunk: Buffer) => {
      if (this.isDiscarding) return;
      this.bytes = this.at < this.bytes.length ? Buffer.concat([this.bytes.subarray(this.at), chunk]) : chunk;
      this.at = 0;
      if (!this.nextPortion) this.deliver();
    });
  }

  get isBehind(): boolean {
    return this.nextPortion !== undefined;
  }

  private readonly deliver = (): void => {
    this.nextPortion = undefined;
    for (let count = 0; !this.isDiscarding; count++) {
      const { bytes, at } = this;
      const end = endOfRecord(bytes, at);
      if (end > bytes.length) break;
      if (count === PORTION) {
        this.pipe.pause();
        this.nextPortion = setImmediate(this.deliver);
        return;
      }
      this.at = end;
      this.onRecord(bytes, at);
    }
    if (this.pipe.isPaused()) this.pipe.resume();
  };

  /** For a bus that is closing, and has nobody left to give them to. */
  discardRest(): void {
    this.isDiscarding = true;
  }
}
