import { type FileHandle, open } from "node:fs/promises";
import { localZone } from "../../../base/time-zone";
import { invalidLog, type LinkedFormat, type LogFrame, type ReadContext } from "../../log-format";
import { Tally } from "../../tally";
import { BlockFile } from "./block-file";
import { DataGroup, type MdfContext } from "./data-group";
import { Unpacker } from "./data-stream";
import { inTimeOrder } from "./time-order";

/** ASAM MDF 4 with logged CAN frames, as CANedge loggers and many tools write it. */

const HEADER_AT = 64;
const IS_LOCAL_TIME = 1;
/** Among what a logger has left undone in a file that it could not finish. */
const LAST_LENGTH = 0x04;
const VALUE_OFFSETS = 0x40;

async function openGroups(file: BlockFile, tally: Tally, { zone }: ReadContext): Promise<DataGroup[]> {
  const identity = await file.read(0, HEADER_AT);
  if (identity.length < HEADER_AT) throw invalidLog("it is truncated inside its header");
  if (identity.readUInt16LE(28) < 400)
    throw invalidLog("it is MDF version 3 or older, which holds no raw frames; only MDF 4 can be read");
  const header = await file.block(HEADER_AT);
  if (header?.kind !== "HD") throw invalidLog("it is truncated or corrupt inside its header");
  const undone = identity.readUInt16LE(60);
  const start = Number(header.data.readBigUInt64LE() / 1000n) / 1000;
  const context: MdfContext = {
    ...{ file, tally, unpacker: new Unpacker(file), frameGroups: 0, framesRead: 0 },
    startTime: header.data.readUInt8(12) & IS_LOCAL_TIME ? (zone ?? localZone())(start) : start,
    lacksOffsets: (undone & VALUE_OFFSETS) !== 0,
  };

  const groups: DataGroup[] = [];
  let lastDataAt = 0;
  for await (const block of file.list(header.links[0], "DG")) {
    lastDataAt = Math.max(lastDataAt, block.links[2] ?? 0);
    const group = await DataGroup.open(context, block);
    if (group) groups.push(group);
  }
  if (groups.length === 0) {
    throw invalidLog(
      file.isDamaged
        ? "it is truncated or corrupt, and the part that describes its frames is missing"
        : "it is an MDF file without raw CAN frames; it may hold decoded signals, or another bus",
    );
  }
  const last = groups.reduce((a, b) => (b.stream.lastBlockAt > a.stream.lastBlockAt ? b : a)).stream;
  if (undone & LAST_LENGTH && last.lastBlockAt > lastDataAt) last.runToEndOfFile();
  return groups;
}

async function* readFrames(handle: FileHandle, context: ReadContext): AsyncGenerator<LogFrame[]> {
  const { warn, onProgress } = context;
  const tally = new Tally("frame", warn);
  let late = 0;
  try {
    const groups = await openGroups(new BlockFile(handle, (await handle.stat()).size, warn), tally, context);
    const total = groups.reduce((sum, { stream }) => sum + stream.size, 0);
    for await (const frames of inTimeOrder(groups, () => late++)) {
      onProgress?.(
        groups.reduce((sum, each) => sum + each.fractionRead * each.stream.size, 0) / (total || 1),
      );
      yield frames;
    }
  } finally {
    tally.report();
    if (late > 0)
      warn(`${late} frames lie too far out of order in it to be sorted, and come later than their time`);
  }
}

export const mdfFormat: LinkedFormat = {
  name: "MDF 4",
  recognises: (head) => /^(?:MDF {5}|UnFinMF )/.test(head.toString("latin1", 0, 8)),
  async *read(path, context) {
    const handle = await open(path);
    try {
      yield* readFrames(handle, context);
    } finally {
      await handle.close();
    }
  },
};
