import { CanError } from "./errors";

/** Cuts a stream of bytes into items, whatever its chunks. An error stands for bytes that gave none. */
export interface Splitter<Item> {
  push(chunk: Buffer): (Item | CanError)[];
  /** No more will follow, so what is held is judged as it is. */
  end(): (Item | CanError)[];
  /** Whether it holds the start of an item. */
  readonly isWaiting: boolean;
}

/** What stands at the start of `bytes`, and how many it takes up. Undefined asks for more, up to a bounded length. */
export type Take<Item> = (
  bytes: Buffer,
  isEnd: boolean,
) => [used: number, result: Item | CanError] | undefined;

export function truncated(length: number): CanError {
  return new CanError(
    "CAN_TRUNCATED",
    `The data stops ${length} ${length === 1 ? "byte" : "bytes"} into a frame`,
  );
}

export class ChunkSplitter<Item> implements Splitter<Item> {
  private held: Buffer = Buffer.alloc(0);

  constructor(private readonly take: Take<Item>) {}

  get isWaiting(): boolean {
    return this.held.length > 0;
  }

  push(chunk: Buffer): (Item | CanError)[] {
    return this.split(Buffer.concat([this.held, chunk]), false);
  }

  end(): (Item | CanError)[] {
    return this.split(this.held, true);
  }

  private split(bytes: Buffer, isEnd: boolean): (Item | CanError)[] {
    const results: (Item | CanError)[] = [];
    let rest = bytes;
    while (rest.length > 0) {
      const taken =
        this.take(rest, isEnd) ?? (isEnd ? ([rest.length, truncated(rest.length)] as const) : undefined);
      if (!taken) break;
      results.push(taken[1]);
      rest = rest.subarray(taken[0]);
    }
    // Copied, so that a few bytes do not keep a large chunk alive.
    this.held = Buffer.from(rest);
    return results;
  }
}
