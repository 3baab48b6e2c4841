const { assert, candump, canError, processorOf, VEHICLE } = require("../../support/helpers");

const MULTIPLEXED = `BO_ 1 M: 3 N
 SG_ Outer M : 0|8@1+ (1,0) [0|0] "" N
 SG_ Inner m1M : 8|8@1+ (1,0) [0|0] "" N
 SG_ One m5 : 16|8@1+ (1,0) [0|0] "" N
 SG_ Several m6 : 16|8@1+ (1,0) [0|0] "" N
 SG_ Other m2 : 8|8@1+ (1,0) [0|0] "" N
SG_MUL_VAL_ 1 Inner Outer 1-1;
SG_MUL_VAL_ 1 Other Outer 2-2;
SG_MUL_VAL_ 1 One Inner 5-5;
SG_MUL_VAL_ 1 Several Inner 6-8;`;

for (const compile of [true, false]) {
  describe(`encoding, ${compile ? "compiled" : "general"}`, () => {
    const vehicle = processorOf(VEHICLE, { compile });
    const multiplexed = processorOf(MULTIPLEXED, { compile });
    const encode = (layout, value, options, more = "") =>
      processorOf(`BO_ 1 M: 8 N\n SG_ S : ${layout} "" N\n${more}`, { compile }).encode(
        "M",
        { S: value },
        options,
      ).data;
    const raw = (...parameters) => encode(...parameters).readBigInt64LE();
    const FLOAT = "SIG_VALTYPE_ 1 S : 1;";

    const rounding = [
      ["(0.025,0)", 52.8, 2112],
      ["(1,0)", 2.5, 3],
      ["(1,0)", -2.5, -3],
      ["(1,0)", 0.49999999999999994, 0],
      ["(0.5,0)", -1.25, -3],
      ["(0.01,0)", 1.005, 101],
      ["(0.1,0)", 0.35, 4],
      ["(-0.1,10)", 9.75, 3],
      ["(0.1,0)", " 1.25 ", 13],
      ["(1,0)", "0x1F", 31],
      ["(1,0)", true, 1],
      ["(2,0)", 10n, 5],
    ];
    for (const [scale, value, expected] of rounding) {
      it(`makes ${value} at ${scale} raw ${expected}`, () =>
        assert.equal(encode(`0|32@1- ${scale} [0|0]`, value).readInt32LE(), expected));
    }

    it("takes 64 bits exactly, and refuses a number that cannot be exact", () => {
      assert.equal(raw("0|64@1- (1,0) [0|0]", "9007199254740993"), 9007199254740993n);
      assert.equal(raw("0|64@1+ (1,0) [0|0]", 2n ** 64n - 1n), -1n);
      assert.throws(() => raw("0|64@1+ (1,0) [0|0]", 2n ** 64n), canError("CAN_VALUE_TOO_LARGE"));
      assert.throws(() => raw("0|64@1+ (1,0) [0|0]", 2 ** 60), canError("CAN_INVALID_VALUE", /lost digits/));
    });

    it("takes back the largest value that a scaled 64-bit signal decodes to", () => {
      assert.equal(raw("0|64@1+ (0.5,0) [0|0]", 2 ** 63), -1n);
    });

    for (const [layout, type] of [
      ["0|32@1- (1,0) [-10|10]", FLOAT],
      ["0|64@1- (2,1) [-10|10]", "SIG_VALTYPE_ 1 S : 2;"],
    ]) {
      it(`finds NaN out of range, and has nothing to clamp it to: ${layout}`, () => {
        for (const range of ["error", "clamp"])
          assert.throws(
            () => encode(layout, NaN, { range }, type),
            canError("CAN_OUT_OF_RANGE", /NaN is outside/),
          );
        const data = encode(layout, NaN, { range: "ignore" }, type);
        const processor = processorOf(`BO_ 1 M: 8 N\n SG_ S : ${layout} "" N\n${type}`, { compile });
        const { signals, outOfRange } = processor.decode({ id: 1, data }, { outOfRange: true });
        assert.deepEqual([signals, outOfRange], [{ S: NaN }, ["S"]]);
      });
    }

    it("does not round floats, and refuses one that would become infinite", () => {
      assert.equal(encode("0|32@1- (2,0) [0|0]", 3, {}, FLOAT).readFloatLE(), 1.5);
      assert.ok(Number.isNaN(encode("0|32@1- (1,0) [0|0]", NaN, {}, FLOAT).readFloatLE()));
      assert.equal(encode("0|32@1- (1,0) [0|0.1]", 0.1, {}, FLOAT).readFloatLE(), Math.fround(0.1));
      assert.throws(() => encode("0|32@1- (1,0) [0|0]", 1e39, {}, FLOAT), canError("CAN_VALUE_TOO_LARGE"));
    });

    it("checks, clamps or ignores the range, in raw steps", () => {
      assert.equal(raw("0|16@1+ (0.001,0) [0|65.535]", 65.535), 65535n);
      assert.throws(
        () => raw("0|8@1+ (1,0) [2|10]", 11),
        canError("CAN_OUT_OF_RANGE", /"M".*"S".*11.*2 to 10/),
      );
      assert.equal(raw("0|8@1+ (1,0) [2|10]", 11, { range: "clamp" }), 10n);
      assert.equal(raw("0|8@1+ (-1,20) [2|10]", 0, { range: "clamp" }), 18n);
      assert.equal(raw("0|8@1+ (1,0) [2|10]", 11, { range: "ignore" }), 11n);
    });

    it("never wraps", () => {
      for (const value of [256, -1, 255.5, 2 ** 32, 1e300]) {
        assert.throws(
          () => raw("0|8@1+ (1,0) [0|0]", value, { range: "ignore" }),
          canError("CAN_VALUE_TOO_LARGE", /8 bits, which hold 0 to 255/),
        );
      }
      assert.equal(raw("0|8@1+ (1,0) [0|1000]", 300, { range: "clamp" }), 255n);
    });

    it("takes labels before numbers, and always finds a labelled value in range", () => {
      const labels = 'VAL_ 1 S 255 "Absent" 4 "1";';
      for (const value of ["Absent", 255])
        assert.equal(raw("0|8@1+ (1,0) [0|10]", value, { range: "clamp" }, labels), 255n);
      assert.equal(raw("0|8@1+ (1,0) [0|10]", "1", {}, labels), 4n);
    });

    const refused = [
      ["Moton", {}, "CAN_UNKNOWN_MESSAGE", /Did you mean "Motion"/],
      [7, {}, "CAN_UNKNOWN_MESSAGE", /id 7/],
      ["Motion", { Sped: 1 }, "CAN_UNKNOWN_SIGNAL", /Did you mean "Speed"/],
      ["Motion", { Gear: "drive" }, "CAN_INVALID_VALUE", /Did you mean "Drive"/],
      ["Motion", { Speed: "1,5" }, "CAN_INVALID_VALUE", /decimal point/],
      ...[NaN, Infinity, null, undefined, "", [], {}].map((Speed) => [
        "Motion",
        { Speed },
        "CAN_INVALID_VALUE",
        /"Speed"/,
      ]),
      ["Motion", 5, "CAN_INVALID_VALUE", /expected signal values/],
      ["Motion", new Map(), "CAN_INVALID_VALUE", /expected signal values/],
      ["BatteryStatus", { Page: 1, Voltage: 12 }, "CAN_INACTIVE_SIGNAL", /"Voltage".*"Page" is 0/],
      ["BatteryStatus", { CellTemp: 1, Voltage: 12 }, "CAN_INACTIVE_SIGNAL", /no value of "Page"/],
    ];
    for (const [message, values, code, cause] of refused) {
      it(`refuses with ${code} ${cause}`, () =>
        assert.throws(() => vehicle.encode(message, values), canError(code, cause)));
    }

    it("refuses wrong options", () => {
      assert.throws(
        () => vehicle.encode("Motion", {}, { range: "wrap" }),
        canError("CAN_INVALID_SETTING", /range/),
      );
      assert.throws(
        () => vehicle.encode("Motion", {}, { fill: 256 }),
        canError("CAN_INVALID_SETTING", /fill/),
      );
    });

    it("infers selectors only when one value fits", () => {
      assert.equal(candump(multiplexed.encode("M", { One: 7 })), "001#010507");
      assert.equal(candump(multiplexed.encode("M", { Inner: 8, Several: 7 })), "001#010807");
      assert.throws(
        () => multiplexed.encode("M", { Several: 7 }),
        canError("CAN_INACTIVE_SIGNAL", /"Inner" is 6 to 8/),
      );
      assert.throws(() => multiplexed.encode("M", { One: 1, Other: 1 }), canError("CAN_INACTIVE_SIGNAL"));
    });

    it("gives signals left out their start value, else the fill, unchecked", () => {
      assert.equal(
        candump(vehicle.encode("EngineStatus", { Counter: 1 }, { fill: 0xff })),
        "100#800C7DFFFFFFF1FF",
      );
      assert.equal(candump(vehicle.encode("BatteryStatus", { Page: 1 })), "300#01A0D70000");
    });

    it("prefers given values to kept ones, and those to defaults", () => {
      const options = { kept: new Map(), defaults: { Charge: 50, Voltage: 1 } };
      const encodeNext = (values) => vehicle.decode(vehicle.encode("BatteryStatus", values, options)).signals;
      assert.deepEqual(encodeNext({ Voltage: 12 }), { Page: 0, Charge: 50, Voltage: 12 });
      assert.deepEqual(encodeNext({ CellTemp: 5 }), { Page: 1, Charge: 50, CellTemp: 5 });
      assert.throws(() => encodeNext({ Charge: 1, CellTemp: 500 }), canError("CAN_OUT_OF_RANGE"));
      assert.deepEqual(encodeNext({}), { Page: 1, Charge: 50, CellTemp: 5 });
      assert.deepEqual(encodeNext({ Page: 0 }), { Page: 0, Charge: 50, Voltage: 12 });
    });

    it("refuses overlapping signals that disagree, and one past the end", () => {
      const dbc =
        'BO_ 1 M: 1 N\n SG_ All : 0|8@1+ (1,0) [0|0] "" N\n SG_ Low : 0|4@1+ (1,0) [0|0] "" N\n SG_ Past : 8|8@1+ (1,0) [0|0] "" N';
      const processor = processorOf(dbc, { compile });
      assert.equal(candump(processor.encode("M", { All: 0x12, Low: 2 })), "001#12");
      assert.throws(
        () => processor.encode("M", { All: 0x12, Low: 3 }),
        canError("CAN_SIGNAL_CONFLICT", /"All".*"Low"/),
      );
      assert.throws(() => processor.encode("M", { Past: 1 }), canError("CAN_SIGNAL_PAST_END"));
    });

    it("pads FD data to a legal length", () => {
      assert.equal(
        candump(processorOf("BO_ 1 M: 9 N", { compile }).encode("M", {}, { fill: 0xcc })),
        `001##0${"CC".repeat(12)}`,
      );
    });

    it("finds a message by id, and refuses a name that two have", () => {
      const processor = processorOf("BO_ 256 M: 0 N\nBO_ 2147483904 M: 0 N", { compile });
      const ids = [256, "100", "0x100", "00000100", 2147483904].map((id) =>
        candump(processor.encode(id, {})),
      );
      assert.deepEqual(ids, ["100#", "100#", "100#", "00000100#", "00000100#"]);
      assert.throws(() => processor.encode("M", {}), canError("CAN_AMBIGUOUS_MESSAGE", /100, 00000100/));
    });
  });
}
