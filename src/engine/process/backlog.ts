import type { Writable } from "node:stream";
import type { CanFrame } from "../../frame/frame";
import {
  endOfRecord,
  GAP,
  isReceivedData,
  type RecordKind,
  sizeOfRecord,
  timeOf,
  writeRecord,
} from "../ipc/frame-records";

const BLOCK_SIZE = 16_384;

/** Records from `start` to `end` wait. */
interface Block {
  bytes: Buffer;
  start: number;
  end: number;
  count: number;
}

/**
 * Holds the records that Node-RED has not taken, as bytes, and writes them in batches when the pipe has room.
 * Past its limit it drops the oldest, so that what Node-RED gets in the end is the present state of the bus.
 */
export class Backlog {
  size = 0;
  /** Received frames only. */
  dropped = 0;
  private readonly blocks: Block[] = [];
  /** Used again, because what has waited through a stall is freed only by a full collection, which is rare. */
  private readonly spare: Buffer[] = [];
  private lastWritten: Block | undefined;
  /** The time of the last record that was dropped, until Node-RED has been told. */
  private gapUntil: number | undefined;
  private isFlushDue = false;

  constructor(
    private readonly pipe: Writable,
    private readonly limit: number,
  ) {}

  add(kind: RecordKind, time: number, frame?: CanFrame): void {
    // The limit is for what Node-RED does not take, and not for a burst within one turn.
    if (this.size >= this.limit) this.flush();
    if (this.size >= this.limit) this.dropOldest();
    let block = this.blocks.at(-1);
    if (!block || block.end + sizeOfRecord(frame) > BLOCK_SIZE) {
      block = { bytes: this.spare.pop() ?? Buffer.allocUnsafeSlow(BLOCK_SIZE), start: 0, end: 0, count: 0 };
      this.blocks.push(block);
    }
    block.end = writeRecord(block.bytes, block.end, kind, time, frame);
    block.count++;
    this.size++;
    if (this.isFlushDue) return;
    this.isFlushDue = true;
    setImmediate(this.endTurn);
  }

  private readonly endTurn = (): void => {
    this.isFlushDue = false;
    this.flush();
  };

  /** The last block is kept when it is empty, since it has room left. */
  private oldestBlock(): Block | undefined {
    for (let block = this.blocks[0]; block?.count === 0 && this.blocks.length > 1; block = this.blocks[0]) {
      this.blocks.shift();
      const isInPipe = block === this.lastWritten && this.pipe.writableLength > 0;
      if (!isInPipe) this.spare.push(block.bytes);
    }
    return this.size > 0 ? this.blocks[0] : undefined;
  }

  private dropOldest(): void {
    const block = this.oldestBlock();
    if (!block) return;
    if (isReceivedData(block.bytes, block.start)) this.dropped++;
    this.gapUntil = timeOf(block.bytes, block.start);
    block.start = endOfRecord(block.bytes, block.start);
    block.count--;
    this.size--;
  }

  readonly flush = (): void => {
    while (this.pipe.writable && this.pipe.writableLength === 0) {
      const block = this.oldestBlock();
      if (!block) return;
      if (this.gapUntil !== undefined) this.writeGap(this.gapUntil);
      const batch = block.bytes.subarray(block.start, block.end);
      this.size -= block.count;
      block.start = block.end;
      block.count = 0;
      this.lastWritten = block;
      this.pipe.write(batch, this.flush);
    }
  };

  private writeGap(time: number): void {
    const record = Buffer.allocUnsafe(sizeOfRecord());
    writeRecord(record, 0, GAP, time);
    this.gapUntil = undefined;
    this.pipe.write(record);
  }
}
