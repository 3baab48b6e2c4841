const zlib = require("node:zlib");
const { internal, readLog, tempFile, toFrame } = require("./helpers");

async function readFile(path, options) {
  const result = { frames: [], warnings: [] };
  for await (const frame of readLog(path, { onWarning: (text) => result.warnings.push(text), ...options }))
    result.frames.push(frame);
  return result;
}

/** Under a name that says nothing of its format. */
const readContent = (content, options) => readFile(tempFile("recording", content), options);

function blfObject(type, body, header = Buffer.alloc(16)) {
  const base = Buffer.alloc(16, "LOBJ").fill(0, 4);
  const size = 16 + header.length + body.length;
  base.writeUInt16LE(type === 10 ? 16 : 32, 4);
  base.writeUInt32LE(size, 8);
  base.writeUInt32LE(type, 12);
  return Buffer.concat([base, header, body, Buffer.alloc(size % 4)]);
}

function blfContainer(content, isPacked = true) {
  return blfObject(
    10,
    isPacked ? zlib.deflateSync(content) : content,
    Buffer.from([isPacked ? 2 : 0, ...Array(15).fill(0)]),
  );
}

function blfFile(...containers) {
  const header = Buffer.alloc(144);
  header.write("LOGG");
  header.writeUInt32LE(144, 4);
  [2023, 11, 2, 14, 22, 13, 20, 0].forEach((value, index) => header.writeUInt16LE(value, 40 + index * 2));
  return Buffer.concat([header, ...containers]);
}

/** Classic frames, a millisecond apart, in containers of `containerSize` bytes that cut through objects. */
function blfOf(texts, containerSize, isPacked) {
  const objects = texts.map((text, index) => {
    const { id, ext, data } = toFrame(text);
    const header = Buffer.alloc(16);
    const body = Buffer.alloc(16);
    header.writeUInt32LE(1);
    header.writeUInt32LE(index * 100, 8);
    body.set([1, 0, 0, data.length]);
    body.writeUInt32LE(id + (ext ? 2 ** 31 : 0), 4);
    body.set(data, 8);
    return blfObject(1, body, header);
  });
  const stream = Buffer.concat(objects);
  const count = Math.ceil(stream.length / containerSize);
  return blfFile(
    ...Array.from({ length: count }, (_, index) =>
      blfContainer(stream.subarray(index * containerSize, (index + 1) * containerSize), isPacked),
    ),
  );
}

/** Records frames, and gives the files. */
async function record(path, format, frames, maxBytes = Infinity) {
  const files = [];
  const recorder = new (internal("logs/recorder").Recorder)(path, {
    format,
    maxBytes,
    onFinished: (file) => files.push(file),
  });
  const written = new Promise((resolve, reject) =>
    recorder.record(frames, "can0", (error) => (error ? reject(error) : resolve())),
  );
  await Promise.all([written, recorder.finishFile()]);
  return files;
}

/** One of each kind, 1.5 ms apart. */
const EVERY_KIND = [
  "123#DEADBEEF",
  "00000123#",
  "1FFFFFFF#0102030405060708",
  "200#R3",
  "321##0AA",
  `18DAF110##3${"5A".repeat(64)}`,
  "20000080#0000000000000000",
].map((text, index) => ({
  ...toFrame(text),
  echo: index === 2,
  timestamp: 1700000000123.5 + index * 1.5,
}));

module.exports = { blfContainer, blfFile, blfObject, blfOf, EVERY_KIND, readContent, readFile, record };
