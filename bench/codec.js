const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { Can, Dbc } = require("candied");
const { assert, corpus, FrameProcessor, parseDbc, tempFile } = require("../test/support/helpers");
const { compareRates, database, printTable, python } = require("./measure");
const trafficOf = require("./traffic");
const unrolled = require("./unrolled");

const FILES = ["hyundai_2015_ccan", "vw_mqb", "tesla_can", "vw_pq", "hyundai_canfd"].map((name) => `opendbc/${name}.dbc`).concat("cantools/multiplex.dbc");

const CANMATRIX = `import canmatrix, canmatrix.formats, json, sys, time
matrix = canmatrix.formats.loadp_flat(sys.argv[1])
by_id = {f.arbitration_id.id: f for f in matrix.frames}
frames = [(i, bytearray.fromhex(d)[:by_id[i].size]) for i, d in json.load(open(sys.argv[2])) if i in by_id]
start = time.perf_counter()
for i, data in frames: values = {name: signal.phys_value for name, signal in by_id[i].decode(data).items()}
print(len(frames) / (time.perf_counter() - start))`;

/** It gets only the frames that it can decode, already in its own form. */
function candiedOn(text, frames) {
  const can = new Can();
  can.database = new Dbc().load(text);
  const own = frames.flatMap(({ id, ext, data }) => {
    try {
      const frame = { id, isExtended: ext, dlc: data.length, payload: [...data] };
      return can.decode(frame) ? [frame] : [];
    } catch {
      return [];
    }
  });
  return [(frame) => can.decode(frame), own.slice(0, 512)];
}

function measure(file) {
  const descriptions = parseDbc(fs.readFileSync(file));
  const { frames, requests } = trafficOf(descriptions);
  const processor = new FrameProcessor(descriptions);
  const bare = unrolled(descriptions.messages);
  for (const frame of frames) assert.deepEqual(Object.keys(bare(frame)).sort(), Object.keys(processor.decode(frame).signals).sort());

  const candied = candiedOn(fs.readFileSync(file, "utf8"), frames);
  const rates = compareRates({
    decode: [(frame) => processor.decode(frame), frames],
    bare: [bare, frames],
    encode: [({ name, values }) => processor.encode(name, values), requests],
    ...(candied[1].length > 0 && { candied }),
  });
  const canmatrix = python(CANMATRIX, file, tempFile("frames.json", JSON.stringify(frames.map(({ id, data }) => [id, data.toString("hex")]))));
  return {
    file: path.basename(file, ".dbc"),
    "decode, M/s": rates.decode / 1e6,
    "× candied": rates.decode / rates.candied,
    "× canmatrix": rates.decode / canmatrix,
    "of unrolled": rates.decode / rates.bare,
    "encode, M/s": rates.encode / 1e6,
    "of decode": rates.encode / rates.decode,
  };
}

// A process for each file, so that none inherits what the compiler learnt from another.
if (process.argv[2]) console.log(JSON.stringify(measure(process.argv[2])));
else printTable((corpus() ? FILES : [""]).map((name) => JSON.parse(execFileSync(process.execPath, [__filename, database(name)]), (_key, value) => value ?? NaN)));
