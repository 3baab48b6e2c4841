const { execFileSync } = require("node:child_process");
const { assert, candump, FrameProcessor, processorOf, ROOT, VEHICLE } = require("../../support/helpers");

const NESTED = `BO_ 1 M: 4 N
 SG_ Outer M : 0|8@1+ (2,0) [0|0] "" N
 SG_ Inner m1M : 8|8@1+ (1,0) [0|0] "" N
 SG_ Leaf m5 : 16|8@1+ (1,0) [0|0] "" N
 SG_ Common : 24|8@1+ (1,0) [0|0] "" N
SG_MUL_VAL_ 1 Inner Outer 1-1;
SG_MUL_VAL_ 1 Leaf Inner 5-6, 9-9;`;

for (const compile of [true, false]) {
  describe(`decoding, ${compile ? "compiled" : "general"}`, () => {
    const valueOf = (layout, data, more = "") =>
      processorOf(`BO_ 1 M: ${data.length / 2} N\n SG_ S : ${layout} [0|0] "" N\n${more}`, {
        compile,
      }).decode({ id: 1, data }).signals.S;

    const cases = [
      ["big endian across bytes", "5|12@0+ (1,0)", "168C", 0x5a3],
      ["little endian across bytes", "4|12@1+ (1,0)", "305A", 0x5a3],
      ["a negative value", "5|12@0- (1,0)", "3FF8", -2],
      ["all of 32 bits", "0|32@1+ (1,0)", "FFFFFFFF", 4294967295],
      ["53 bits as a number", "0|53@1+ (1,0)", "FFFFFFFFFFFFFFFF", Number.MAX_SAFE_INTEGER],
      ["54 bits as a bigint, even when small", "0|54@1+ (1,0)", "0100000000000000", 1n],
      ["64 bits exactly", "7|64@0+ (1,0)", "0020000000000001", 9007199254740993n],
      ["the lowest of 64 bits", "0|64@1- (1,0)", "0000000000000080", -(2n ** 63n)],
      ["scaled 64 bits as a number", "0|64@1- (0.5,0)", "FDFFFFFFFFFFFFFF", -1.5],
      [
        "over 64 bits as the bytes",
        "7|72@0+ (1,0)",
        "010203040506070809",
        Buffer.from("010203040506070809", "hex"),
      ],
      ["0.1 without noise", "0|8@1+ (0.1,0)", "03", 0.3],
      ["an offset without noise", "0|16@1+ (0.01,-273.15)", "B46A", 0.01],
      ["zero without a sign", "0|8@1+ (-1,0)", "00", 0],
      ["a float", "0|32@1- (1,0)", "0000C03F", 1.5, "SIG_VALTYPE_ 1 S : 1;"],
      ["a scaled big-endian double", "7|64@0- (2,1)", "3FF8000000000000", 4, "SIG_VALTYPE_ 1 S : 2;"],
    ];
    for (const [what, layout, data, expected, more] of cases)
      it(`reads ${what}`, () => assert.deepEqual(valueOf(layout, data, more), expected));

    it("selects by raw value, at any depth", () => {
      const processor = processorOf(NESTED, { compile });
      assert.deepEqual(processor.decode("001#01090708").signals, { Outer: 2, Inner: 9, Leaf: 7, Common: 8 });
      assert.deepEqual(processor.decode("001#01070708").signals, { Outer: 2, Inner: 7, Common: 8 });
      assert.deepEqual(processor.decode("001#02050708").signals, { Outer: 4, Common: 8 });
    });

    it("gives a short frame's whole signals, says so, and ignores extra bytes", () => {
      const processor = processorOf(VEHICLE, { compile });
      const short = processor.decode("100#40067DFF");
      assert.deepEqual([short.signals, short.short], [{ EngineSpeed: 400, CoolantTemp: 85 }, true]);
      const long = processor.decode({ id: 0x200, data: Buffer.alloc(100, 5) });
      assert.deepEqual([long.signals, long.short], [{ Headlights: 1, Brightness: 2 }, false]);
    });

    it("gives a signal past the end only from a frame that holds it", () => {
      const processor = processorOf(
        'BO_ 1 M: 1 N\n SG_ A : 0|8@1+ (1,0) [0|0] "" N\n SG_ B : 4|8@1+ (1,0) [0|0] "" N',
        { compile },
      );
      assert.deepEqual(processor.decode("001#11").signals, { A: 17 });
      assert.deepEqual(processor.decode("001#1102").signals, { A: 17, B: 0x21 });
    });

    it("reports labels, units and range beside the values, and never clamps", () => {
      const decoded = processorOf(VEHICLE, { compile }).decode("110#FFFF6000", {
        labels: true,
        units: true,
        outOfRange: true,
      });
      assert.deepEqual(decoded.signals, { Speed: 655.35, Gear: 3, Acceleration: 0 });
      assert.deepEqual(
        [decoded.labels, decoded.units, decoded.outOfRange],
        [{ Gear: "Drive" }, { Speed: "km/h", Acceleration: "m/s²" }, ["Speed"]],
      );
    });

    it("matches labels on the raw value, and takes a bit pattern for a negative one", () => {
      const dbc = `BO_ 1 M: 10 N\n SG_ A : 0|8@1- (10,0) [0|50] "" N\n SG_ B : 8|64@1+ (1,0) [0|0] "" N
        VAL_ 1 A 2 "Two" 255 "None"; VAL_ 1 B 18446744073709551614 "Fault" 18446744073709551615 "Absent";`;
      const decode = (data) =>
        processorOf(dbc, { compile }).decode({ id: 1, data }, { labels: true, outOfRange: true });
      assert.deepEqual(decode("02FEFFFFFFFFFFFFFF00").labels, { A: "Two", B: "Fault" });
      assert.deepEqual(decode("FFFFFFFFFFFFFFFFFF00").labels, { A: "None", B: "Absent" });
      assert.deepEqual(decode("FFFFFFFFFFFFFFFFFF00").outOfRange, []);
    });

    it("keeps standard and extended ids apart, and passes over what is not data", () => {
      const processor = processorOf("BO_ 256 Standard: 0 N\nBO_ 2147483904 Extended: 0 N\nBO_ 0 Zero: 0 N", {
        compile,
      });
      assert.deepEqual(
        ["100#", "00000100#"].map((text) => processor.decode(text).message.name),
        ["Standard", "Extended"],
      );
      for (const text of ["101#", "100#R", "20000040#0000000000000000"])
        assert.equal(processor.decode(text), undefined);
    });

    it("keeps any name as data", () => {
      const names = ["__proto__", "constructor", 'a"]; throw 1; //', "`${x}`\n", "0"];
      const signals = names.map((name, index) => ({
        name,
        startBit: index * 8 + 7,
        bitLength: 8,
        unit: name,
      }));
      const processor = new FrameProcessor(
        { messages: [{ name: "__proto__", id: 1, size: 5, signals }] },
        { compile },
      );
      const decoded = processor.decode("001#0102030405", { units: true });
      assert.deepEqual(decoded.signals, Object.fromEntries(names.map((name, index) => [name, index + 1])));
      assert.deepEqual(decoded.units, Object.fromEntries(names.map((name) => [name, name])));
      assert.equal(candump(processor.encode("__proto__", decoded.signals)), "001#0102030405");
      assert.equal(candump(processor.encode("__proto__", {})), "001#0000000000");
    });
  });
}

describe("generated code", () => {
  it("holds no text from the database", () => {
    const sources = [];
    const Original = Function;
    globalThis.Function = new Proxy(Original, {
      construct: (target, parts) => sources.push(parts.join()) && new target(...parts),
    });
    try {
      const processor = processorOf(VEHICLE);
      processor.encode("BatteryStatus", processor.decode("300#00A0383100").signals);
    } finally {
      globalThis.Function = Original;
    }
    assert.equal(sources.length, 2);
    assert.doesNotMatch(sources.join(), /Battery|Page|Charge|Voltage|CellTemp|Temperature|°C|BigInt/);
  });

  it("is done without where the runtime forbids it", () => {
    const program = `const { FrameProcessor, parseDbc } = require(process.argv[1]);
      const processor = new FrameProcessor(parseDbc(process.argv[2]));
      console.log(processor.decode(processor.encode("Motion", { Speed: 12.34 })).signals.Speed);`;
    const output = execFileSync(process.execPath, [
      "--disallow-code-generation-from-strings",
      "-p",
      `${program}""`,
      ROOT,
      VEHICLE,
    ]);
    assert.match(String(output), /12\.34/);
  });
});
