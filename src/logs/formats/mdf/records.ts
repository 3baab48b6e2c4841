import { type DataStream, Window } from "./data-stream";

/** Of the longest value that is looked at. A frame's data is far shorter. */
const MOST_VALUE_BYTES = 2048;
const MOST_RECORD_BYTES = 1024 * 1024;
const MOST_RESTARTS = 3;

/** The sizes of a data group's records by their ids. Undefined is for a record that states its own. */
export interface RecordSizes {
  idSize: number;
  byId: Map<number, number | undefined>;
}

export type Step = "record" | "end" | "cut" | "unknown";

/** Walks through the records of a data group. */
export class RecordCursor {
  /** Of the record that was last reached. `at` is where it begins in `window.bytes`, after its id. */
  id = 0;
  at = 0;
  size = 0;
  readonly window: Window;
  private position = 0;
  private needed = 0;

  constructor(
    stream: DataStream,
    private readonly sizes: RecordSizes,
  ) {
    this.window = new Window(stream);
  }

  /** Undefined if more must be read first, which `stepSlowly` does. */
  step(): Step | undefined {
    const { window, position } = this;
    const { idSize, byId } = this.sizes;
    if (position >= window.stream.size) return position === window.stream.size ? "end" : "cut";
    const at = window.find(position, (this.needed = idSize));
    if (at < 0) return undefined;
    const id = idSize === 0 ? 0 : window.bytes.readUIntLE(at, Math.min(idSize, 6));
    let size = byId.get(id);
    if (size === undefined) {
      if (!byId.has(id)) return "unknown";
      if (window.find(position, (this.needed = idSize + 4)) < 0) return undefined;
      size = 4 + window.bytes.readUInt32LE(at + idSize);
    }
    if (idSize + size === 0) return "unknown";
    if (window.find(position, (this.needed = idSize + Math.min(size, MOST_RECORD_BYTES))) < 0)
      return undefined;
    this.id = id;
    this.at = at + idSize;
    this.size = size;
    this.position += idSize + size;
    return "record";
  }

  async stepSlowly(): Promise<Step> {
    for (;;) {
      const step = this.step();
      if (step) return step;
      if ((await this.window.load(this.position, this.needed)) < 0) return "cut";
    }
  }

  get fractionRead(): number {
    return Math.min(1, this.position / (this.window.stream.size || 1));
  }
}

/** The data of frames, where it is kept apart from their records. A record holds the offset of its value. */
export interface Values {
  /** Undefined if more must be read first. */
  find(offset: number): Buffer | undefined;
  /** Undefined if there is no such value. */
  load(offset: number): Promise<Buffer | undefined>;
}

/** Values in blocks of their own. */
export class ListedValues implements Values {
  private readonly window: Window;

  constructor(stream: DataStream) {
    this.window = new Window(stream);
  }

  find(offset: number): Buffer | undefined {
    const { window } = this;
    const at = window.find(offset, 4);
    const length = at < 0 ? 0 : Math.min(window.bytes.readUInt32LE(at), MOST_VALUE_BYTES);
    return window.find(offset, 4 + length) < 0 ? undefined : window.bytes.subarray(at + 4, at + 4 + length);
  }

  async load(offset: number): Promise<Buffer | undefined> {
    if (!(offset < this.window.stream.size)) return undefined;
    await this.window.load(offset, 4 + MOST_VALUE_BYTES);
    return this.find(offset);
  }
}

/** Values that are records among the others. They can come after their frames, so a second cursor finds them. */
export class MingledValues implements Values {
  private cursor: RecordCursor;
  /** The offset of the next value. */
  private next = 0;
  private restarts = 0;

  /** With `areInOrder`, the offsets were never written, and each record has the next value. */
  constructor(
    private readonly stream: DataStream,
    private readonly sizes: RecordSizes,
    private readonly id: number,
    private readonly areInOrder: boolean,
  ) {
    this.cursor = new RecordCursor(stream, sizes);
  }

  /** The value, if the cursor has just reached the one that is wanted. */
  private take(offset: number): Buffer | undefined {
    const { id, at, size, window } = this.cursor;
    if (id !== this.id) return undefined;
    const isWanted = this.areInOrder || this.next === offset;
    this.next += size;
    return isWanted ? window.bytes.subarray(at + 4, at + Math.min(size, MOST_VALUE_BYTES)) : undefined;
  }

  private isAhead(offset: number): boolean {
    return this.areInOrder || offset >= this.next;
  }

  find(offset: number): Buffer | undefined {
    while (this.isAhead(offset) && this.cursor.step() === "record") {
      const value = this.take(offset);
      if (value) return value;
    }
    return undefined;
  }

  async load(offset: number): Promise<Buffer | undefined> {
    // Offsets only grow in a sound file. In a corrupt one, going back each time would take for ever.
    if (!this.isAhead(offset) && this.restarts++ < MOST_RESTARTS) {
      this.cursor = new RecordCursor(this.stream, this.sizes);
      this.next = 0;
    }
    while (this.isAhead(offset) && (await this.cursor.stepSlowly()) === "record") {
      const value = this.take(offset) ?? this.find(offset);
      if (value) return value;
    }
    return undefined;
  }
}
