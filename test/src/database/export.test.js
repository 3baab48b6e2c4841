const fc = require("fast-check");
const {
  assert,
  candump,
  canError,
  corpus,
  formatDbc,
  FrameProcessor,
  internal,
  parseDbc,
  VEHICLE,
} = require("../../support/helpers");
const { corpusDatabases } = require("../../support/other-databases");
const { pattern } = require("../../support/protocols");

const { withAdditions } = internal("database/additions");
const { decimalsFor } = internal("signals/digits");

const SHOW = { labels: true, units: true, outOfRange: true };
const facts = ({ name, size, j1939, cycleTime, transmitter, comment }) => [
  name,
  size,
  j1939 || undefined,
  cycleTime || undefined,
  transmitter,
  comment || undefined,
];
const attempt = (action) => {
  try {
    return action();
  } catch ({ code }) {
    return code;
  }
};

function assertSurvives(database) {
  const again = parseDbc(formatDbc(database));
  const before = new FrameProcessor(database);
  const after = new FrameProcessor(again);
  assert.deepEqual(
    [again.warnings.filter(({ syntax }) => syntax), again.messages.map(facts)],
    [[], database.messages.map(facts)],
  );
  for (const { id, ext = id > 0x7ff, size } of database.messages) {
    for (let seed = 0; seed < 24; seed++) {
      // Small bytes reach the multiplexed pages.
      const frame = {
        id,
        ext,
        data: pattern(size, seed).map((byte) => (seed < 16 ? byte : (byte + seed) % 4)),
      };
      const [expected, actual] = [before, after].map((each) => ({
        ...each.decode(frame, SHOW),
        message: undefined,
      }));
      assert.deepEqual(actual, expected);
    }
    const key = id.toString(16).padStart(ext ? 8 : 3, "0");
    assert.equal(
      attempt(() => candump(after.encode(key, {}))),
      attempt(() => candump(before.encode(key, {}))),
    );
  }
}

const signal = (name, startBit, more) => ({
  name,
  startBit,
  bitLength: 8,
  endian: "little",
  format: "unsigned",
  ...more,
});
const single = (signals, more) => ({ messages: [{ name: "M", id: 1, size: 8, signals, ...more }] });

describe("formatDbc", () => {
  it("keeps what a DBC has no plain words for", () => {
    assertSurvives(parseDbc(VEHICLE));
    const signals = [
      signal("Page", 0),
      signal("Speed über 32 characters, and with blanks", 8, {
        scaling: 0.1,
        factor: 3,
        offset: 7,
        min: 1,
        unit: 'a "b"',
      }),
      signal("Same", 16, { multiplex: { Page: [[0, 1]] }, sharesName: true, labels: { 1: "one" } }),
      signal("Same", 24, {
        multiplex: {
          Page: [
            [2, 2],
            [3, 3],
          ],
        },
        sharesName: true,
        startValue: 5,
      }),
      signal("BO_", 32, { format: "ascii", bitLength: 16, endian: "big" }),
      signal("1st", 55, { endian: "big", format: "signed", bitLength: 12, max: 100 }),
    ];
    assertSurvives(
      single(signals, {
        name: "a b",
        fill: 0xaa,
        cycleTime: 2.5,
        transmitter: "My ECU",
        comment: 'Say "hi"\nBO_ 1 X: 8 Y',
      }),
    );
  });

  it("lets no name or text break out of its place", () => {
    const text = fc
      .string({ unit: fc.constantFrom(...' "\\;:,_aé/*', "BO_", "SG_"), minLength: 1, maxLength: 6 })
      .filter((each) => each.trim() !== "" && !each.includes("\\"));
    const check = (names, unit, comment) =>
      assertSurvives(
        single(
          names.map((name, index) => signal(name, index * 8, { unit, comment, labels: { 1: unit } })),
          { name: names[0], comment },
        ),
      );
    fc.assert(fc.property(fc.uniqueArray(text, { minLength: 1, maxLength: 4 }), text, text, check), {
      seed: 16,
      numRuns: 300,
    });
    assert.equal(
      parseDbc(formatDbc(single([signal("A", 0, { unit: "C:\\" }), signal("B", 8)]))).messages[0].signals
        .length,
      2,
    );
  });

  it("refuses what it would write wrongly", () => {
    const inId = single([signal("Node", 0, { source: "frameId", bitLength: 4 })]);
    assert.throws(() => formatDbc(inId), canError("CAN_UNSUPPORTED", /"Node"/));
    assert.throws(
      () => formatDbc({ ...single([]), uniqueId: { startBit: 0, bitLength: 4 } }),
      canError("CAN_UNSUPPORTED", /uniqueId/),
    );
  });

  if (!corpus()) it("needs CAN_CORPUS for the public files");
  else
    it("writes each public database so that it decodes the same", () => {
      const all = corpusDatabases();
      assert.ok(all.length > 150);
      for (const [name, database] of all) assert.doesNotThrow(() => assertSurvives(database), name);
    }).timeout(300000);
});

describe("own signals on top of a database", () => {
  const file = parseDbc(
    JSON.stringify(single([signal("Page", 0), signal("Old", 8)], { size: 2, cycleTime: 10 })),
  );

  it("add to its messages, may use its selectors, and leave it as it is", () => {
    const before = structuredClone(file);
    const own = [signal("Old", 8, { factor: 2 }), signal("New", 16, { multiplex: { Page: [[1, 1]] } })];
    const merged = withAdditions(file, {
      messages: [
        { name: "Mine", id: 1, size: 3, signals: own },
        { name: "M", id: 2, size: 0, signals: [] },
      ],
    });
    const { message, signals } = new FrameProcessor(merged).decode("001#010203");
    assert.deepEqual(
      [message.name, message.cycleTime, signals, merged.messages.length, file],
      ["M", 10, { Page: 1, Old: 4, New: 3 }, 2, before],
    );
  });

  it("name what is wrong", () => {
    for (const additions of [
      5,
      { messages: [null] },
      single([null]),
      single([signal("Far", 99)]),
      { messages: [...single([]).messages, ...single([]).messages] },
    ])
      assert.throws(() => withAdditions(file, additions), canError("CAN_INVALID_DESCRIPTION"));
  });
});

describe("the decimals of a value", () => {
  it("are those that its step warrants", () => {
    const cases = [
      [1, -40, 0],
      [0.01, 0, 2],
      [0.125, 0, 3],
      [1, 0.5, 1],
      [100 / 255, 0, 2],
      [1 / 256, 0, 4],
      [1e-7, 0, 7],
      [50, 0, 0],
    ];
    assert.deepEqual(
      cases.map(([factor, offset]) => decimalsFor({ factor, offset })),
      cases.map(([, , decimals]) => decimals),
    );
  });
});
