const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { Can, Dbc } = require("candied");
const { assert, corpus, FrameProcessor, parseDbc, tempFile } = require("../test/support/helpers");
const { compareRates, database, printTable, python } = require("./measure");
const trafficOf = require("./traffic");
const unrolled = require("./unrolled");

const FILES = ["hyundai_2015_ccan", "vw_mqb", "tesla_can", "vw_pq", "hyundai_canfd"]
  .map((name) => `opendbc/${name}.dbc`)
  .concat("cantools/multiplex.dbc");

const CANMATRIX = `import canmatrix, canmatrix.formats, json, sys, time
matrix = canmatrix.formats.loadp_flat(sys.argv[1])
by_id = {f.arbitration_id.id: f for f in matrix.frames}
frames = [(i, bytearray.fromhex(d)[:by_id[i].size]) for i, d in json.load(open(sys.argv[2])) if i in by_id]
start = time.perf_counter()
for i, data in frames: values = {name: signal.phys_value for name, signal in by_id[i].decode(data).items()}
print(len(frames) / (time.perf_counter() - start))`;

/** candied and our decoder on the frames that candied has a message for. It gets them in its own form. */
function againstCandied(text, frames, decode) {
  const can = new Can();
  can.database = new Dbc().load(text);
  const pairs = frames.map((frame) => {
    const forms = [frame.id, frame.id + 2 ** 31].map((id) => ({
      id,
      isExtended: frame.ext,
      dlc: frame.data.length,
      payload: [...frame.data],
    }));
    return { frame, own: forms.find((form) => can.decode(form)) };
  });
  const known = pairs.filter(({ own }) => own);
  if (known.length === 0) return {};
  return {
    candied: [(frame) => can.decode(frame), known.map(({ own }) => own)],
    decodeSame: [decode, known.map(({ frame }) => frame)],
  };
}

function measure(file) {
  const descriptions = parseDbc(fs.readFileSync(file));
  const { frames, requests } = trafficOf(descriptions);
  const processor = new FrameProcessor(descriptions);
  const bare = unrolled(descriptions.messages);
  for (const frame of frames)
    assert.deepEqual(Object.keys(bare(frame)).sort(), Object.keys(processor.decode(frame).signals).sort());

  const decode = (frame) => processor.decode(frame);
  const rates = compareRates({
    decode: [decode, frames],
    bare: [bare, frames],
    encode: [({ name, values }) => processor.encode(name, values), requests],
    ...againstCandied(fs.readFileSync(file, "utf8"), frames, decode),
  });
  const canmatrix = python(
    CANMATRIX,
    file,
    tempFile("frames.json", JSON.stringify(frames.map(({ id, data }) => [id, data.toString("hex")]))),
  );
  return {
    file: path.basename(file, ".dbc"),
    "decode, M/s": rates.decode / 1e6,
    "× candied": rates.decodeSame / rates.candied,
    "× canmatrix": rates.decode / canmatrix,
    "of unrolled": rates.decode / rates.bare,
    "encode, M/s": rates.encode / 1e6,
    "of decode": rates.encode / rates.decode,
  };
}

// A process for each file, so that none inherits what the compiler learnt from another.
if (process.argv[2]) console.log(JSON.stringify(measure(process.argv[2])));
else
  printTable(
    (corpus() ? FILES : [""]).map((name) =>
      JSON.parse(execFileSync(process.execPath, [__filename, database(name)]), (_key, value) => value ?? NaN),
    ),
  );
