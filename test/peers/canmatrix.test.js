const { assert, corpus, formatDbc, parseDbc, tempFile, VEHICLE } = require("../support/helpers");
const { corpusDatabases } = require("../support/other-databases");
const { programSource, PYTHON, run } = require("../support/programs");

describe("an exported DBC", () => {
  it("is read by canmatrix, with every signal in its place", () => {
    const all = [["vehicle", parseDbc(VEHICLE)], ...(corpus() ? corpusDatabases() : [])];
    const files = all.map(([, database]) => tempFile("exported.dbc", formatDbc(database)));
    const lines = run(PYTHON, programSource("canmatrix-signals.py"), ...files)
      .trim()
      .split("\n");
    assert.deepEqual(
      lines.filter((line) => !line.startsWith("{")),
      [],
    );
    for (const [index, [name, { messages }]] of all.entries()) {
      const layoutOf = ({ startBit, bitLength, endian, format, offset = 0, labels = {} }) => [
        startBit,
        bitLength,
        endian === "little" || format === "ascii",
        offset + 0,
        Object.keys(labels).length,
      ];
      const ours = messages.map(({ id, ext = id > 0x7ff, signals }) => [
        `${id} ${ext}`,
        signals.map(layoutOf),
      ]);
      assert.deepEqual(JSON.parse(lines[index]), Object.fromEntries(ours), name);
    }
  }).timeout(600000);

  it("keeps its keys when canmatrix reads it and writes it again", () => {
    const signals = [
      { name: "Instance", startBit: 7, bitLength: 8, key: true },
      { name: "Speed", startBit: 15, bitLength: 16 },
    ];
    const file = tempFile("keys.dbc", formatDbc({ messages: [{ name: "Engine", id: 1, size: 3, signals }] }));
    const { messages, warnings } = parseDbc(run(PYTHON, programSource("canmatrix-rewrite.py"), file));
    const keys = messages[0].signals.filter(({ key }) => key).map(({ name }) => name);
    assert.deepEqual({ keys, warnings }, { keys: ["Instance"], warnings: [] });
  });
});
