const fs = require("node:fs");
const zlib = require("node:zlib");
const { assert, corpus, FrameProcessor, loadDbc } = require("../../support/helpers");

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
