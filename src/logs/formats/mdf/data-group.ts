import { CanError } from "../../../base/errors";
import type { LogFrame } from "../../log-format";
import type { Tally } from "../../tally";
import { type Block, type BlockFile, u64 } from "./block-file";
import { channelsOf } from "./channel";
import { DataStream, type Unpacker } from "./data-stream";
import { FrameLayout } from "./frame-layout";
import { ListedValues, MingledValues, RecordCursor, type RecordSizes, type Values } from "./records";

const VARIABLE_LENGTH_GROUP = 1;
const MOST_FRAME_GROUPS = 1000;
const MOST_FRAME_RECORD_BYTES = 65_536;
const BATCH = 512;
/** Among records of other kinds, a batch ends early so that the reader can be stopped. */
const MOST_RECORDS_IN_BATCH = 65_536;

export interface MdfContext {
  file: BlockFile;
  unpacker: Unpacker;
  tally: Tally;
  startTime: number;
  /** The offsets of values that lie among the records were never written. */
  lacksOffsets: boolean;
  frameGroups: number;
  framesRead: number;
}

interface FrameGroup {
  layout: FrameLayout;
  values?: Values;
  count: number;
}

/** The frames of one stream of records, in the order in which they are stored. */
export class DataGroup {
  isOver = false;
  private readonly cursor: RecordCursor;

  private constructor(
    private readonly context: MdfContext,
    readonly stream: DataStream,
    sizes: RecordSizes,
    private readonly groups: Map<number, FrameGroup>,
  ) {
    this.cursor = new RecordCursor(stream, sizes);
  }

  /** Undefined for a group that cannot hold frames. */
  static async open(context: MdfContext, { links, data }: Block): Promise<DataGroup | undefined> {
    const { file, unpacker, startTime } = context;
    const sizes: RecordSizes = { idSize: data.readUInt8(0), byId: new Map() };
    const groups = new Map<number, FrameGroup>();
    const valueGroups = new Map<number, number>();
    for await (const group of file.list(links[1], "CG")) {
      const id = sizes.idSize === 0 ? 0 : u64(group.data, 0) % 2 ** 48;
      if (sizes.byId.has(id)) {
        file.damaged("it is corrupt: two groups of records have one id");
        return undefined;
      }
      const size = group.data.readUInt32LE(24);
      const holdsValues = (group.data.readUInt16LE(16) & VARIABLE_LENGTH_GROUP) !== 0;
      sizes.byId.set(id, holdsValues ? undefined : size + group.data.readUInt32LE(28));
      if (holdsValues) valueGroups.set(group.at, id);
      const channels = holdsValues ? [] : await channelsOf(file, group.links[1]);
      const layout = await FrameLayout.of(file, channels, Math.min(size, MOST_FRAME_RECORD_BYTES), startTime);
      if (layout) groups.set(id, { layout, count: 0 });
      if (layout && ++context.frameGroups > MOST_FRAME_GROUPS)
        throw new CanError(
          "CAN_LIMIT_EXCEEDED",
          `it has more than ${MOST_FRAME_GROUPS} groups of CAN frames`,
        );
    }
    if (groups.size === 0) return undefined;
    const stream = await new DataStream(file, unpacker).addFrom(links[2]);
    for (const group of groups.values()) {
      const link = group.layout.valuesLink;
      if (link === undefined) continue;
      const id = valueGroups.get(link);
      group.values =
        id === undefined
          ? new ListedValues(await new DataStream(file, unpacker).addFrom(link))
          : new MingledValues(stream, sizes, id, context.lacksOffsets);
    }
    return new DataGroup(context, stream, sizes, groups);
  }

  get fractionRead(): number {
    return this.isOver ? 1 : this.cursor.fractionRead;
  }

  /** Adds some hundreds of frames to the list. Those before a fault are there even if it throws. */
  async readInto(frames: LogFrame[]): Promise<void> {
    const { cursor, context } = this;
    const end = frames.length + BATCH;
    for (let records = 0; frames.length < end && records < MOST_RECORDS_IN_BATCH; records++) {
      const step = cursor.step() ?? (await cursor.stepSlowly());
      if (step !== "record") {
        if (step === "cut") context.file.truncated();
        if (step === "unknown")
          context.file.damaged("it is truncated or corrupt: the frames before an unknown record were read");
        this.isOver = true;
        return;
      }
      const group = this.groups.get(cursor.id);
      if (!group) continue;
      const { bytes } = cursor.window;
      const { at } = cursor;
      const { layout, values } = group;
      const offset = values ? layout.offsetIn(bytes, at) : 0;
      const value = values && (values.find(offset) ?? (await values.load(offset)));
      const frame = values && !value ? undefined : layout.read(bytes, at, group.count, value);
      group.count++;
      context.framesRead++;
      if (frame) frames.push(frame);
      else if (values && !value)
        context.tally.add("left out for lack of data, as in a truncated file", context.framesRead);
      else context.tally.add("left out as invalid", context.framesRead);
    }
  }
}
