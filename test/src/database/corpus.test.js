const fs = require("node:fs");
const zlib = require("node:zlib");
const { assert, canError, corpus, FrameProcessor, loadDbc } = require("../../support/helpers");

function checkCase(processor, { id, ext, name, data, signals, encoded }) {
  const decoded = processor.decode({ id, ext, data });
  assert.equal(decoded.message.name, name);
  assert.deepEqual(Object.keys(decoded.signals).sort(), Object.keys(signals).sort());
  for (const [signal, expected] of Object.entries(signals)) {
    const actual = decoded.signals[signal];
    const isRight =
      typeof expected === "string"
        ? String(actual) === expected
        : Math.abs(Number(actual) - expected) <= 1e-9 * Math.abs(expected);
    assert.ok(isRight, `${name}.${signal} is ${actual}, not ${expected}`);
  }
  if (encoded === undefined) return;
  const frame = processor.encode(name, signals, { range: "ignore", fill: 0 });
  assert.deepEqual(
    [frame.id, frame.ext, frame.data.toString("hex")],
    [id, ext, encoded.padEnd(frame.data.length * 2, "0")],
  );
}

describe("public DBC files", () => {
  if (!corpus()) return it("need CAN_CORPUS");
  const files = fs.readdirSync(corpus("dbc"), { recursive: true }).filter((file) => /\.dbc$/i.test(file));
  let cases = 0;
  after(() => console.log(`\n  ${files.length} DBC files, ${cases} vectors`));
  it("are there", () => assert.ok(files.length > 0));

  for (const file of files) {
    it(file, async () => {
      const path = corpus("dbc", file);
      const vectorFile = [`${path}.json.gz`, path.replace(/\.dbc$/i, ".json.gz")].find(fs.existsSync);
      const vectors = JSON.parse(zlib.gunzipSync(fs.readFileSync(vectorFile))).cases;
      const database = await loadDbc(path);
      for (const compile of [true, false]) {
        const processor = new FrameProcessor(database, { compile });
        for (const vector of vectors) checkCase(processor, vector);
      }
      cases += vectors.length;
    });
  }
});

/** The vectors call a SYM selector after its first branch. */
function withOurSelector({ signals, ...vector }, { signals: known }) {
  const selector = known.find(({ name }) => name === `${vector.name}_Mux`);
  const ours = (name) => (name === Object.values(selector?.labels ?? {})[0] ? selector.name : name);
  return {
    ...vector,
    signals: Object.fromEntries(Object.entries(signals).map(([name, value]) => [ours(name), value])),
  };
}

describe("public KCD, SYM and ARXML files", () => {
  if (!corpus()) return it("need CAN_CORPUS");
  const files = fs
    .readdirSync(corpus("databases"), { recursive: true })
    .filter((file) => /\.(kcd|sym|arxml)$/.test(file));
  let cases = 0;
  after(() => console.log(`\n  ${files.length} other databases, ${cases} vectors`));
  it("are there", () => assert.ok(files.length > 0));

  for (const file of files) {
    it(file, async () => {
      const path = corpus("databases", file);
      const vectors = JSON.parse(zlib.gunzipSync(fs.readFileSync(`${path}.json.gz`))).cases;
      if (/root/.test(file))
        return assert.rejects(loadDbc(path), canError("CAN_DBC_INVALID", /XML file of another kind/));
      for (const bus of new Set(vectors.length > 0 ? vectors.map((each) => each.bus) : [undefined])) {
        const database = await loadDbc(path, { bus });
        if (/dangling|missing-(factor|denominator)|bad_/.test(file)) assert.ok(database.warnings.length > 0);
        for (const compile of [true, false]) {
          const processor = new FrameProcessor(JSON.parse(JSON.stringify(database)), { compile });
          for (const vector of vectors.filter((each) => each.bus === bus))
            checkCase(processor, withOurSelector(vector, processor.findMessages(vector.name)[0]));
        }
      }
      cases += vectors.length;
    });
  }
});
