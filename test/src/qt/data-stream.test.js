const {
  assert,
  canError,
  DataStreamReader,
  DataStreamWriter,
  referenceVectors,
} = require("../../support/helpers");
const { check, fc } = require("../../support/mutate");

const hex = (text) => Buffer.from(text, "hex");
const readerOf = (text, options) => new DataStreamReader(hex(text), options);

describe("QDataStream", () => {
  it("writes and reads a mixed record", () => {
    const bytes = new DataStreamWriter({ endian: "little" })
      .writeInt16(-2)
      .writeString("é")
      .writeByteArray(null)
      .writeUint64(2n ** 64n - 2n)
      .toBuffer();
    assert.equal(bytes.toString("hex"), "feff02000000e900fffffffffeffffffffffffff");
    const reader = new DataStreamReader(bytes, { endian: "little" });
    assert.deepEqual(
      [
        reader.skip(2),
        reader.readString(),
        reader.readByteArray(),
        reader.atEnd,
        reader.readUint64(),
        reader.atEnd,
      ],
      [2, "é", null, false, 2n ** 64n - 2n, true],
    );
  });

  it("keeps its first failure, and then gives zeros", () => {
    const reader = readerOf("0000000300410007");
    assert.deepEqual(
      [reader.readString(), reader.readUint8(), reader.readUint64(), reader.status],
      [null, 0, 0n, "corrupt-data"],
    );
  });

  it("checks a length against the input", () => {
    for (const read of [
      (reader) => reader.readByteArray(),
      (reader) => reader.readString(),
      (reader) => reader.readList(() => 0)[0] ?? null,
    ]) {
      const reader = readerOf("fffffff000");
      assert.deepEqual([read(reader), reader.status], [null, "read-past-end"]);
    }
  });

  it("takes the extended length from version 22", () => {
    assert.deepEqual(readerOf("fffffffe0000000000000001aa", { version: 22 }).readByteArray(), hex("aa"));
    assert.equal(readerOf("fffffffe0000000000000001aa", { version: 21 }).readByteArray(), null);
  });

  it("does not wrap or cut a value", () => {
    assert.throws(() => new DataStreamWriter().writeInt8(128), canError("CAN_VALUE_TOO_LARGE"));
    assert.throws(() => new DataStreamWriter({ version: 1 }).writeString("€"), canError("CAN_INVALID_VALUE"));
  });

  it("never throws or runs past the end, whatever it reads", () => {
    const methods = Object.getOwnPropertyNames(DataStreamReader.prototype).filter((name) =>
      /^read(?!Raw|List)/.test(name),
    );
    const bytes = fc
      .array(fc.constantFrom(0, 0, 0, 1, 2, 3, 0xfe, 0xff, 0xff), { maxLength: 40, size: "max" })
      .map(Buffer.from);
    const options = fc.record({
      version: fc.constantFrom(1, 5, 11, 20, 22),
      endian: fc.constantFrom("big", "little"),
    });
    check(
      fc.property(bytes, options, fc.array(fc.constantFrom(...methods)), (input, option, calls) => {
        const reader = new DataStreamReader(input, option);
        for (const call of calls) reader[call]();
        assert.ok(reader.position <= input.length);
      }),
      3000,
    );
  });
});

describe("Qt's QDataStream vectors", () => {
  const vectors = referenceVectors("qt");
  if (!vectors) return it("need CAN_CORPUS");
  const NAMES = {
    "char*": "CString",
    QByteArray: "ByteArray",
    writeBytes: "ByteArray",
    QString: "String",
    QChar: "Char",
    "QList<quint16>": "List",
    writeRawData: "Raw",
  };

  for (const { type, value, version, precision, be, le } of vectors.primitives) {
    it(`${type} ${value} in version ${version}`, () => {
      const name = NAMES[type] ?? type.replace(/^q?(.)/, (_, letter) => letter.toUpperCase());
      const given =
        value === null
          ? null
          : name.endsWith("64")
            ? BigInt(value)
            : /ByteArray|Raw/.test(name)
              ? hex(value)
              : value;
      for (const [endian, bytes] of [
        ["big", be],
        ["little", le],
      ]) {
        const writer = new DataStreamWriter({ version, precision, endian });
        assert.equal(
          writer[`write${name}`](given, (to, item) => to.writeUint16(item))
            .toBuffer()
            .toString("hex"),
          bytes,
        );
        const reader = readerOf(bytes, { version, precision, endian });
        const read = reader[`read${name}`](name === "Raw" ? given.length : (from) => from.readUint16());
        const isNarrowed = type === "float" || (type === "double" && bytes.length === 8);
        const emptied =
          given === null && bytes === "00000000" && name !== "CString"
            ? { String: "", ByteArray: hex("") }[name]
            : given;
        assert.deepEqual(
          [read, reader.status, reader.atEnd],
          [isNarrowed ? Math.fround(value) : emptied, "ok", true],
        );
      }
    });
  }

  for (const { be, status, value } of vectors.primitiveReads) {
    it(`reading the string ${be}`, () => {
      const reader = readerOf(be);
      assert.deepEqual(
        [reader.readString(), reader.status],
        [value, ["ok", "read-past-end", "corrupt-data"][status]],
      );
    });
  }
});
