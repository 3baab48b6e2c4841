import { constants, inflateSync } from "node:zlib";
import { systemCode } from "../../../base/files";
import { type TimeZone, UTC } from "../../../base/time-zone";
import { MAX_STANDARD_ID } from "../../../frame/frame";
import { limitExceeded, MOST_OBJECT_BYTES, ObjectStream, readFrameObject, typeOf } from "./blf-objects";
import {
  type BinaryFormat,
  invalidLog,
  LeftOut,
  type LogFrame,
  type LogParser,
  type Warn,
} from "../../log-format";
import { Tally } from "../../tally";

/** Vector's BLF: a header, then containers whose contents form one stream of objects. */

const LEAST_HEADER = 72;
const CONTAINER = 10;
const CONTAINER_HEADER = 32;
const STORED = 0;
const ZLIB = 2;
const BATCH = 1024;

/** All zeros mean unknown. The file does not say its zone. */
function startTimeOf(header: Buffer, zone: TimeZone): number {
  const [year = 0, month = 1, , ...rest] = Array.from({ length: 8 }, (_, index) =>
    header.readUInt16LE(40 + index * 2),
  );
  return year === 0 ? 0 : zone(Date.UTC(year, month - 1, ...(rest as [number])));
}

function unpack(container: Buffer, isWhole: boolean): Buffer {
  if (container.length < CONTAINER_HEADER)
    throw invalidLog("it is corrupt: a container is smaller than its header");
  const method = container.readUInt16LE(16);
  const packed = container.subarray(CONTAINER_HEADER);
  if (method === STORED) return packed;
  if (method !== ZLIB) throw invalidLog(`it has a container packed by the unknown method ${method}`);
  try {
    return inflateSync(packed, {
      maxOutputLength: MOST_OBJECT_BYTES,
      finishFlush: isWhole ? constants.Z_FINISH : constants.Z_SYNC_FLUSH,
    });
  } catch (thrown) {
    throw systemCode(thrown) === "ERR_BUFFER_TOO_LARGE"
      ? limitExceeded()
      : invalidLog("it is corrupt: a container cannot be unpacked");
  }
}

class BlfParser implements LogParser {
  private readonly outer = new ObjectStream();
  private readonly inner = new ObjectStream();
  private readonly startTime: number;
  private readonly statedSize: number;
  private headerLeft: number;
  private size = 0;
  private unmarked = 0;
  private objects = 0;
  private readonly tally = new Tally("object", (text) => this.warn(text));

  constructor(
    head: Buffer,
    zone: TimeZone,
    private readonly warn: Warn,
  ) {
    if (head.length < LEAST_HEADER) throw invalidLog("it is truncated inside its header");
    this.headerLeft = head.readUInt32LE(4);
    this.statedSize = Number(head.readBigUInt64LE(16));
    this.startTime = startTimeOf(head, zone);
  }

  *push(chunk: Buffer): Iterable<LogFrame[]> {
    const skipped = Math.min(this.headerLeft, chunk.length);
    this.headerLeft -= skipped;
    this.size += chunk.length;
    for (const object of this.outer.push(chunk.subarray(skipped))) {
      yield* this.framesOf(typeOf(object) === CONTAINER ? this.inner.push(unpack(object, true)) : [object]);
    }
  }

  *end(): Iterable<LogFrame[]> {
    const { rest } = this.outer;
    if (rest && rest.length > CONTAINER_HEADER && typeOf(rest) === CONTAINER)
      yield* this.framesOf(this.inner.push(unpack(rest, false)));
    if (rest || this.inner.rest || this.size < this.statedSize)
      this.warn("it is truncated: the frames before the cut were read");
  }

  summarise(): void {
    this.tally.report();
    if (this.unmarked === 0) return;
    this.warn(
      `${this.unmarked} frames have an id above 0x7FF without the extended mark; they are passed on as they are, and are not valid`,
    );
  }

  private *framesOf(objects: Iterable<Buffer>): Iterable<LogFrame[]> {
    let frames: LogFrame[] = [];
    try {
      for (const object of objects) {
        const frame = readFrameObject(object, this.startTime);
        this.objects++;
        if (frame instanceof LeftOut) this.tally.add(frame.cause, this.objects);
        if (!frame || frame instanceof LeftOut) continue;
        if (!frame.ext && frame.id > MAX_STANDARD_ID) this.unmarked++;
        if (frames.push(frame) < BATCH) continue;
        yield frames;
        frames = [];
      }
    } catch (thrown) {
      // The frames before a fault are good.
      yield frames;
      throw thrown;
    }
    yield frames;
  }
}

export const blfFormat: BinaryFormat = {
  name: "Vector BLF",
  // Like python-can, it takes the time as UTC.
  open: (head, { zone = UTC, warn }) =>
    head.toString("latin1", 0, 4) === "LOGG" ? new BlfParser(head, zone, warn) : undefined,
};
