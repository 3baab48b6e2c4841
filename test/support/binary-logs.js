const zlib = require("node:zlib");
const { toFrame } = require("./helpers");

/** Writers of MDF 4, pcap and pcapng. The readers are held against other tools' files in the corpus. */

function u64(...values) {
  const bytes = Buffer.alloc(values.length * 8);
  values.forEach((value, index) => bytes.writeBigUInt64LE(BigInt(value), index * 8));
  return bytes;
}

function words(isBig, size, ...values) {
  const bytes = Buffer.alloc(values.length * size);
  values.forEach((value, index) => bytes[isBig ? "writeUIntBE" : "writeUIntLE"](value, index * size, size));
  return bytes;
}
const u32 = (...values) => words(false, 4, ...values);

const FIELDS = { ID: [8, 29], IDE: [12, 1], DataLength: [13, 8], BusChannel: [14, 8] };

/**
 * `groups` are lists of `[candump text, ms]`. With `unfinished`, the data of each frame is a record after it, as a
 * CANedge writes. `pack` is a DZ method. `spoil` gets the file and the offsets of its blocks by kind.
 */
function mdfOf(groups, { start = 0, isLocal = false, unfinished, pack, pieceSize = Infinity, spoil } = {}) {
  const parts = [Buffer.alloc(64, unfinished ? "UnFinMF " : "MDF     ").fill(0, 8)];
  parts[0].writeUInt16LE(411, 28);
  parts[0].writeUInt16LE(unfinished ? 0x25 : 0, 60);
  let size = 64;
  const offsets = {};
  const add = (kind, links, ...data) => {
    const length = 24 + links.length * 8 + (unfinished && kind === "DT" ? 0 : Buffer.concat(data).length);
    parts.push(
      Buffer.concat([Buffer.from(`##${kind}\0\0\0\0`), u64(length, links.length, ...links), ...data]),
    );
    (offsets[kind] ??= []).push(size);
    return (size += parts.at(-1).length) - parts.at(-1).length;
  };
  const channel = (name, next, [kind, type, offset, bits], child = 0, values = 0) =>
    add(
      "CN",
      [next, child, add("TX", [], Buffer.from(`${name}\0`)), 0, 0, values],
      Buffer.from([kind, 0, type, 0]),
      u32(offset, bits),
    );
  const packed = (bytes) => {
    const rows = Math.floor(bytes.length / 23);
    const turned = bytes.map((byte, at) =>
      pack && at < rows * 23 ? bytes[(at % rows) * 23 + Math.floor(at / rows)] : byte,
    );
    const stream = zlib.deflateSync(turned);
    return add("DZ", [], Buffer.from([68, 84, pack, 0]), u32(23), u64(bytes.length, stream.length), stream);
  };

  const patches = [];
  let link = add("HD", [0], u64(BigInt(start) * 1000000n), Buffer.from([0, 0, 0, 0, Number(isLocal)])) + 24;
  const dataLinks = groups.map(() => {
    const values = unfinished ? add("CG", [0, 0], u64(2, 0), u32(1, 0, 0, 0)) : 0;
    const children = Object.entries(FIELDS).reduce(
      (next, [name, place]) => channel(`CAN_DataFrame.${name}`, next, [0, 0, ...place]),
      channel("CAN_DataFrame.DataBytes", 0, [unfinished ? 1 : 0, 10, 15, 64], 0, values),
    );
    const first = channel("t", channel("CAN_DataFrame", 0, [0, 10, 8, 120], children), [2, 4, 0, 64]);
    const group = add(
      "DG",
      [0, add("CG", [values, first], u64(1, 0), u32(0, 0, 23, 0)), 0],
      Buffer.from([unfinished ? 1 : 0]),
    );
    patches.push([link, group]);
    link = group + 24;
    return group + 40;
  });
  for (const [index, frames] of groups.entries()) {
    let offset = 0;
    const records = frames.map(([text, ms]) => {
      const { id, ext, data } = toFrame(text);
      const record = Buffer.alloc(23);
      record.writeDoubleLE(ms / 1000);
      record.set([...u32(id), Number(ext), data.length, index + 1, ...(unfinished ? u64(offset) : data)], 8);
      offset += 4 + data.length;
      return unfinished ? Buffer.from([1, ...record, 2, ...u32(data.length), ...data]) : record;
    });
    const bytes = Buffer.concat(records);
    const count = Math.max(1, Math.ceil(bytes.length / pieceSize));
    const pieces = Array.from({ length: count }, (_, at) =>
      count > 1 ? bytes.subarray(at * pieceSize, (at + 1) * pieceSize) : bytes,
    );
    const list = count > 1 ? add("DL", Array(count + 1).fill(0), u64(0)) : undefined;
    const blocks = pieces.map((piece) => (pack === undefined ? add("DT", [], piece) : packed(piece)));
    patches.push([dataLinks[index], list ?? blocks[0]]);
    if (list) for (const [at, block] of blocks.entries()) patches.push([list + 32 + at * 8, block]);
  }
  const file = Buffer.concat(parts);
  for (const [at, target] of patches) u64(target).copy(file, at);
  spoil?.(file, offsets);
  return file;
}

function packetOf(text, linkType, isBig) {
  const { id, ext, rtr, fd, brs, data } = toFrame(text);
  const word = id + (ext ? 2 ** 31 : 0) + (rtr ? 2 ** 30 : 0);
  const cooked = {
    113: [...Array(15).fill(0), fd ? 13 : 12],
    276: [0, fd ? 13 : 12, 0, 0, 0, 0, 0, 7, ...Array(12).fill(0)],
  };
  const frame = [
    ...words(linkType === 227 || isBig, 4, word),
    data.length,
    (fd ? 4 : 0) | Number(brs),
    0,
    0,
    ...data,
  ];
  return Buffer.from([...(cooked[linkType] ?? []), ...frame]);
}

/** `frames` are `[candump text, ms since 1970]`. */
function pcapOf(frames, { linkType = 227, isBig = false, nano = false } = {}) {
  const packets = frames.map(([text, ms]) => {
    const packet = packetOf(text, linkType, isBig);
    const time = [Math.floor(ms / 1000), Math.round((ms % 1000) * (nano ? 1e6 : 1e3))];
    return Buffer.concat([words(isBig, 4, ...time, packet.length, packet.length), packet]);
  });
  const magic = words(isBig, 4, nano ? 0xa1b23c4d : 0xa1b2c3d4);
  return Buffer.concat([magic, words(isBig, 2, 2, 4), words(isBig, 4, 0, 0, 65535, linkType), ...packets]);
}

function pcapngOf(frames, { linkType = 227, isBig = false, nano = false } = {}) {
  const block = (type, ...body) => {
    const content = Buffer.concat(body);
    const padded = Buffer.concat([content, Buffer.alloc(-content.length & 3)]);
    return Buffer.concat([
      words(isBig, 4, type, padded.length + 12),
      padded,
      words(isBig, 4, padded.length + 12),
    ]);
  };
  const packets = frames.map(([text, ms]) => {
    const packet = packetOf(text, linkType, isBig);
    const ticks = BigInt(Math.round(ms * 1000)) * (nano ? 1000n : 1n);
    return block(
      6,
      words(isBig, 4, 0, Number(ticks >> 32n), Number(ticks & 0xffffffffn), packet.length, packet.length),
      packet,
    );
  });
  const section = block(
    0x0a0d0d0a,
    words(isBig, 4, 0x1a2b3c4d),
    words(isBig, 2, 1, 0),
    Buffer.alloc(8, 0xff),
  );
  const unit = [words(isBig, 2, 9, 1), Buffer.from([nano ? 9 : 6, 0, 0, 0])];
  return Buffer.concat([section, block(1, words(isBig, 2, linkType, 0, 0, 0), ...unit), ...packets]);
}

module.exports = { mdfOf, pcapngOf, pcapOf };
