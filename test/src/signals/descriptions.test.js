const Ajv = require("ajv");
const schema = require("../../../schema/descriptions.schema.json");
const { assert, candump, canError, FrameProcessor, parseDbc, VEHICLE } = require("../../support/helpers");

const byte = (name, index, more) => ({
  name,
  startBit: index * 8,
  bitLength: 8,
  endian: "little",
  format: "unsigned",
  ...more,
});
const message = (more, ...signals) => ({ name: "M", id: 1, size: 8, signals, ...more });
const fitsSchema = new Ajv().compile(schema);

for (const compile of [true, false]) {
  describe(`descriptions without a DBC, ${compile ? "compiled" : "general"}`, () => {
    /** Both ways: the frame has these signals, and the signals give this frame. */
    function assertPair(descriptions, text, signals) {
      assert.ok(fitsSchema(descriptions), JSON.stringify(fitsSchema.errors));
      const processor = new FrameProcessor(descriptions, { compile });
      assert.deepEqual(processor.decode(text).signals, signals);
      assert.equal(candump(processor.encode("M", signals)), text);
      return processor;
    }

    it("are big endian and signed by default", () => {
      assertPair(
        { messages: [message({ size: 2 }, { name: "S", startBit: 7, bitLength: 16 })] },
        "001#FF00",
        { S: -256 },
      );
    });

    it("take the unique id from some bits of the frame id, and signals from the rest", () => {
      const node = {
        name: "Node",
        source: "frameId",
        startBit: 0,
        bitLength: 7,
        endian: "little",
        format: "unsigned",
      };
      const descriptions = {
        uniqueId: { startBit: 7, bitLength: 4 },
        messages: [message({ id: 3, ext: false, size: 1 }, node, byte("A", 0))],
      };
      const processor = assertPair(descriptions, "185#07", { Node: 5, A: 7 });
      assert.equal(processor.decode("1FF#07").uniqueId, 3);
      assert.equal(processor.decode("00000185#07"), undefined);
    });

    it("take a big-endian unique id from the frame id as Qt does", () => {
      const uniqueId = { startBit: 7, bitLength: 16, endian: "big" };
      assertPair({ uniqueId, messages: [message({ id: 0x1234, size: 1 }, byte("A", 0))] }, "00003412#01", {
        A: 1,
      });
    });

    it("take the unique id from the payload", () => {
      const uniqueId = { source: "payload", startBit: 7, bitLength: 16, endian: "big" };
      const processor = assertPair(
        { uniqueId, messages: [message({ id: 0x1234, size: 3 }, byte("A", 2), byte("High", 0))] },
        "000#123401",
        { A: 1, High: 0x12 },
      );
      assert.equal(processor.decode("055#123401").message.name, "M");
      assert.equal(processor.decode("055#12"), undefined);
      assert.throws(
        () => processor.encode("M", { High: 1 }),
        canError("CAN_SIGNAL_CONFLICT", /message's id/),
      );
    });

    it("leave out a signal that a standard id is too short for", () => {
      const descriptions = {
        uniqueId: { startBit: 0, bitLength: 8 },
        messages: [message({ id: 0x78, size: 0 }, byte("A", 2, { source: "frameId" }))],
      };
      assert.deepEqual(assertPair(descriptions, "00340078#", { A: 0x34 }).decode("678#").signals, {});
    });

    it("read ASCII upwards whatever the byte order, without trailing NULs", () => {
      const text = { name: "Text", startBit: 8, bitLength: 32, format: "ascii", endian: "big" };
      const processor = assertPair(
        { messages: [message({ size: 5 }, byte("A", 0), text)] },
        "001#FF41420000",
        { A: 255, Text: "AB" },
      );
      assert.equal(candump(processor.encode("M", { Text: "A" }, { fill: 0xff })), "001#FF41000000");
      assert.throws(
        () => processor.encode("M", { Text: "ABCDE" }),
        canError("CAN_VALUE_TOO_LARGE", /too long/),
      );
      assert.throws(() => processor.encode("M", { Text: "€" }), canError("CAN_INVALID_VALUE"));
    });

    it("apply scaling after factor and offset", () => {
      assertPair(
        { messages: [message({ size: 1 }, byte("A", 0, { factor: 2, offset: 10, scaling: 3 }))] },
        "001#05",
        { A: 60 },
      );
    });

    it("need every selector to be in one of its ranges", () => {
      const multiplex = {
        X: [
          [1, 2],
          [7, 5],
        ],
        Y: [[3, 3]],
      };
      const processor = assertPair(
        { messages: [message({ size: 3 }, byte("S", 2, { multiplex }), byte("X", 0), byte("Y", 1))] },
        "001#060309",
        { X: 6, Y: 3, S: 9 },
      );
      assert.deepEqual(
        ["020309", "030309", "020409"].map((data) => processor.decode(`001#${data}`).signals.S),
        [9, undefined, undefined],
      );
    });
  });
}

describe("validation of descriptions", () => {
  const one = (more) => ({ messages: [message({}, byte("S", 0, more))] });
  /** Descriptions, the cause, and whether the schema alone can tell. */
  const cases = [
    [one({ name: "" }), /"M", signal number 1: name must be/, true],
    [{ messages: [message({ name: " " })] }, /name must be/, true],
    [{ messages: [message({}, byte("S", 0), byte("S", 1))] }, /"M", signal "S": name is repeated/],
    [{ messages: [message({}), message({ id: 2 })] }, /"M": name is repeated/],
    [{ messages: [message({}), message({ name: "N" })] }, /"N": id 0x1 is repeated/],
    [one({ format: "float" }), /"M", signal "S": bitLength of a float must be 32/, true],
    [one({ format: "double" }), /bitLength of a double must be 64/, true],
    [one({ format: "ascii", bitLength: 12 }), /multiple of 8/, true],
    [one({ startBit: 60 }), /"S".*startBit 60 and bitLength 8 does not fit/],
    [one({ source: "frameId", startBit: 24 }), /does not fit the 29 bits/],
    [one({ bitLength: undefined }), /bitLength is missing/, true],
    [one({ faktor: 2 }), /unknown field "faktor". Did you mean "factor"/, true],
    [one({ factor: "0,5" }), /factor must be a number.*decimal comma/, true],
    [one({ endian: "intel" }), /endian must be "little" or "big"/, true],
    [one({ labels: { On: "1" } }), /labels must be/, true],
    [one({ key: "yes" }), /key must be true or false/, true],
    [
      one({ key: true, bitLength: 33 }),
      /"S": key can only be set on an integer signal of at most 32 bits/,
      true,
    ],
    [one({ key: true, format: "float", bitLength: 32 }), /key can only be set on an integer/, true],
    [one({ key: true, format: "ascii" }), /key can only be set/, true],
    [one({ startValue: 256 }), /startValue 256/],
    [one({ multiplex: { S: [1, 2] } }), /multiplex must be/, true],
    [one({ multiplex: { T: [[1, 1]] } }), /multiplex names "T"/],
    [one({ multiplex: { S: [[1, 1]] } }), /cycle/],
    ...[0, 33].map((bitLength) => [
      { uniqueId: { startBit: 0, bitLength }, messages: [] },
      /uniqueId: bitLength.*1 to 32/,
      true,
    ]),
    [{ uniqueId: { startBit: 0, bitLength: 32 }, messages: [] }, /uniqueId.*does not fit/],
    [{ uniqueId: { startBit: 0, bitLength: 4 }, messages: [message({ id: 16 })] }, /id 0x10 does not fit/],
    [
      { uniqueId: { source: "payload", startBit: 64, bitLength: 4 }, messages: [message({})] },
      /"M": uniqueId.*does not fit/,
    ],
    [{ messages: [message({ id: 0x800, ext: false })] }, /ext cannot be false/],
    [{ messages: [message({ brs: true })] }, /brs needs fd/],
    [{ messages: [null] }, /Message number 1: expected an object/, true],
    [{ version: 2, messages: [] }, /later release/, true],
  ];
  for (const [descriptions, cause, isInSchema = false] of cases) {
    it(`says ${cause}`, () => {
      assert.throws(() => new FrameProcessor(descriptions), canError("CAN_INVALID_DESCRIPTION", cause));
      assert.equal(fitsSchema(descriptions), !isInSchema);
    });
  }

  it("takes 32 levels of multiplexing and no more", () => {
    const chain = (depth) =>
      Array.from({ length: depth + 1 }, (_, level) =>
        byte(`S${level}`, level, level ? { multiplex: { [`S${level - 1}`]: [[1, 1]] } } : {}),
      );
    const processor = new FrameProcessor({ messages: [message({ size: 48 }, ...chain(32))] });
    assert.equal(processor.decode(processor.encode("M", { S32: 9 })).signals.S32, 9);
    assert.throws(
      () => new FrameProcessor({ messages: [message({ size: 48 }, ...chain(33))] }),
      canError("CAN_LIMIT_EXCEEDED", /32/),
    );
  });

  it("accepts a parsed DBC saved as JSON, as the schema does", () => {
    const json = JSON.stringify(parseDbc(VEHICLE));
    assert.ok(fitsSchema(JSON.parse(json)));
    assert.deepEqual(parseDbc(json).messages, parseDbc(VEHICLE).messages);
  });
});

describe("a FrameProcessor's messages", () => {
  it("can be listed, added, replaced and cleared", () => {
    const processor = new FrameProcessor();
    const names = () => processor.messages.map(({ name }) => name);
    processor.addMessages([message({}, byte("Old", 0)), message({ name: "N", id: 2 })]);
    assert.deepEqual(processor.decode("001#05").signals, { Old: 5 });
    processor.addMessages([message({ name: "Newer" }, byte("New", 0))]);
    assert.deepEqual([names(), processor.decode("001#05").signals], [["N", "Newer"], { New: 5 }]);
    assert.throws(
      () => processor.addMessages([message({ name: "N", id: 1 })]),
      canError("CAN_INVALID_DESCRIPTION", /repeated/),
    );
    assert.deepEqual(names(), ["N", "Newer"]);
    processor.setMessages([message({ id: 3 })]);
    assert.deepEqual([names(), processor.decode("001#05")], [["M"], undefined]);
    processor.clearMessages();
    assert.deepEqual(names(), []);
  });
});
