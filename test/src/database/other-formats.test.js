const { execFile } = require("node:child_process");
const { promisify } = require("node:util");
const iconv = require("iconv-lite");
const {
  assert,
  candump,
  canError,
  FrameProcessor,
  internal,
  loadDbc,
  parseDbc,
  processorOf,
  ROOT,
  tempFile,
  VEHICLE,
} = require("../../support/helpers");
const { check, fc, mutationsOf, orOwnError } = require("../../support/mutate");
const { arxml, cluster, KCD, largeDatabase, linear, method, SYM } = require("../../support/other-databases");

const SAMPLES = { KCD, SYM, ARXML: arxml() };
const SAVED_AS = {
  "as it is": (text) => text,
  "with CRLF, as UTF-16": (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  "as Windows-1252": (text) => Buffer.from(text, "latin1"),
};
const warningsOf = (text, options) =>
  parseDbc(text, options)
    .warnings.map((each) => each.text)
    .join("\n");
const namesIn = (text) => parseDbc(text).messages.flatMap(({ signals }) => signals.map(({ name }) => name));

describe("KCD, SYM and ARXML", () => {
  for (const [format, text] of Object.entries(SAMPLES)) {
    const selector = format === "ARXML" ? "M_selector1" : "M_Mux";

    for (const [how, save] of Object.entries(SAVED_AS)) {
      it(`reads ${format} ${how}`, () => {
        const database = parseDbc(save(text));
        const [{ id, ext, size, cycleTime, transmitter, signals }] = database.messages;
        const { min, max, unit, labels } = signals.find(({ name }) => name === "Speed");
        assert.deepEqual([database.warnings, id, ext, size, cycleTime], [[], 0x123, false, 5, 100]);
        assert.deepEqual(
          [min, max, unit, labels, transmitter],
          [-1, 99, "°/s", { 255: "Off & cold" }, format === "SYM" ? undefined : "Ecu"],
        );
      });
    }

    for (const compile of [true, false]) {
      it(`decodes and encodes a name on each of its pages: ${format}, ${compile ? "compiled" : "general"}`, () => {
        const processor = processorOf(text, { compile });
        for (const [frame, page, Value] of [
          ["123#010FFE0A37", 1, 0x37],
          ["123#020FFE0A30", 2, 30],
        ]) {
          const signals = { [selector]: page, Angle: -2, Speed: 4, Value };
          assert.deepEqual(processor.decode(frame).signals, signals);
          assert.equal(candump(processor.encode("M", signals, { fill: 0 })), frame);
        }
        assert.throws(
          () => processor.encode("M", { [selector]: 2, Value: 200 }),
          canError("CAN_VALUE_TOO_LARGE"),
        );
        assert.throws(
          () => processor.encode("M", { [selector]: 3, Value: 1 }),
          canError("CAN_INACTIVE_SIGNAL", /1 to 2/),
        );
      });
    }

    it(`gives a usable database or its own error for mutated ${format}`, () => {
      const words = ["<", "/>", '"', "-1", "1e99", "0x", "[M]\n", " -m", "<!--", "&e;", ","];
      const inValue = fc
        .tuple(
          fc.noBias(fc.nat()),
          fc.constantFrom("", "0", "-1", "0.5", "65", "1e99", "x", "/P/Paged", "__proto__"),
        )
        .map(([place, value]) => {
          const values = [...text.matchAll(/(?<=[>"= ,:])[\w./-]+(?=[<"\n ,])/g)];
          const { index, 0: old } = values[place % values.length];
          return text.slice(0, index) + value + text.slice(index + old.length);
        });
      const property = fc.property(fc.oneof(mutationsOf(text, words), inValue), (input) => {
        const database = orOwnError(() => parseDbc(input));
        const processor = database && new FrameProcessor(JSON.parse(JSON.stringify(database)));
        for (const { id, ext, size } of database?.messages ?? []) {
          processor.decode({ id, ext, data: Buffer.alloc(size, 1) }, { outOfRange: true });
          orOwnError(() => processor.encode(id, {}));
        }
      });
      check(property, 1000);
    }).timeout(200000);
  }

  it("keeps given values right under a shared name, in a rotation too", () => {
    const { EncodedFrames } = internal("cyclic/requested/encoded-frames");
    const { PageEncoders } = internal("cyclic/requested/page-encoders");
    const processor = processorOf(SYM);
    const framesAfter = (rotates, ...inputs) => {
      const encoded = new EncodedFrames(
        new PageEncoders(processor, processor.messages[0], {}, rotates),
        new Map(),
      );
      for (const input of inputs) encoded.prepare(input).take();
      return encoded.frames.map(candump);
    };
    assert.deepEqual(framesAfter(false, { M_Mux: "Second page", Value: 34 }, { Angle: 1 }), [
      "123#0200010030",
    ]);
    assert.deepEqual(framesAfter(false, { M_Mux: 1, Value: 34 }, { Angle: 1 }), ["123#0100010022"]);
    assert.deepEqual(framesAfter(true, { Value: 34 }, { Angle: 1 }), ["123#0100010022", "123#0200010030"]);
  });

  it("lets bus choose, and lists the buses without it", () => {
    const files = [
      KCD.replace("</Bus>", '</Bus><Bus name="Body"><Message id="5" name="M"/></Bus>'),
      arxml({ CAN_CLUSTER: [cluster("Drive", 0x123), cluster("Body", 5)] }),
    ];
    for (const text of files) {
      assert.throws(
        () => parseDbc(text),
        canError("CAN_INVALID_SETTING", /2 buses. Set bus to one of "Drive", "Body"/),
      );
      assert.throws(
        () => parseDbc(text, { bus: "Cab" }),
        canError("CAN_INVALID_SETTING", /no bus "Cab"; it has "Drive"/),
      );
      const { messages, buses } = parseDbc(text, { bus: "Body" });
      assert.deepEqual([messages.map(({ id }) => id), buses], [[5], ["Drive", "Body"]]);
    }
  });

  it("merges with a DBC, and takes the setting for J1939", async () => {
    const extended = SYM.replace("ID=123h", "ID=18FEF100h-18FEF101h");
    const files = [KCD, extended, VEHICLE].map((text) => tempFile("database", text));
    const processor = new FrameProcessor(await loadDbc(files, { bus: "Drive", j1939: true }));
    assert.deepEqual(
      ["123#", "0CFEF101#", "110#"].map((frame) => processor.decode(frame).message.id),
      [0x123, 0x18fef101, 0x110],
    );
  });

  it("never expands an entity that the file defines", () => {
    const secret = tempFile("secret", "hidden");
    for (const value of ['"aaaa"', `SYSTEM "file://${secret}"`]) {
      const text = KCD.replace("<!--", `<!DOCTYPE x [<!ENTITY e ${value}>]><!--`).replace("&amp;", "&e;");
      assert.throws(() => parseDbc(text), canError("CAN_DBC_INVALID", /line 9: it uses an entity/));
    }
    assert.throws(() => parseDbc(`<AUTOSAR>${"<A>".repeat(100000)}`), canError("CAN_DBC_INVALID", /nested/));
    assert.throws(() => parseDbc(KCD.slice(0, -30)), canError("CAN_DBC_INVALID", /ends too early/));
  });

  it("reads XML in the encoding that it declares", () => {
    const text = KCD.replace('"1.0"?>', '"1.0" encoding="Shift_JIS"?>').replace("Off &amp; cold", "停止");
    assert.equal(
      processorOf(iconv.encode(text, "shift_jis")).decode("123#000000FF00", { labels: true }).labels.Speed,
      "停止",
    );
  });

  const halves = (...scales) =>
    arxml({ COMPU_METHOD: [method("Half", ...scales), method("Ten", linear(0, 10, 1))] });
  for (const [what, text, lost, warning] of [
    ["a decimal comma", KCD.replace('"0.5"', '"0,5"'), "Speed", /"Speed".*decimal point/],
    ["an unknown byte order", KCD.replace('"big"', '"motorola"'), "Angle", /"Angle".*neither little nor big/],
    [
      "a selector that cannot be read",
      KCD.replace('offset="0"', 'offset="x"'),
      "Value",
      /selector "M_Mux" cannot be used/,
    ],
    ["an unknown type", SYM.replace("signed 12", "sined 12"), "Angle", /"Angle".*"sined"/],
    ["a broken name", SYM.replace("[M]\nID", "[M\nID"), "Angle", /no SYM statement/],
    ["several scales", halves(linear(0, 1, 1), linear(0, 2, 1)), "Speed", /several linear scales/],
    ["a curve", halves(linear(0, 1, [1, 2])), "Speed", /not a straight line/],
    [
      "a reference that leads nowhere",
      arxml({ SW_BASE_TYPE: [] }),
      "Angle",
      /"\/P\/S16", which is not in this file/,
    ],
    [
      "a container",
      arxml({ MULTIPLEXED_I_PDU: [], CONTAINER_I_PDU: { name: "Paged" } }),
      "Speed",
      /container PDU "Paged"/,
    ],
    [
      "two definitions",
      arxml({ SW_BASE_TYPE: ["2C", "NONE"].map((each) => ({ name: "S16", BASE_TYPE_ENCODING: each })) }),
      "Angle",
      /more than once/,
    ],
    ["PDUs in a circle", arxml().replace("/P/Always", "/P/Paged"), "Speed", /contain each other/],
  ]) {
    it(`leaves out a signal with ${what}, and says so`, () => {
      assert.ok(!namesIn(text).includes(lost));
      assert.match(warningsOf(text), warning);
    });
  }

  it("does not take a SYM branch whose Mux is broken for part of every frame", () => {
    for (const broken of ["Mux=Second 0,4 two", "Mux Second 0,4 2", "Mx=Second 0,4 2"]) {
      const text = SYM.replace('Mux="Second page" 0,4 02h', broken);
      assert.deepEqual(processorOf(text).decode("123#020FFE0A30").signals, { M_Mux: 2 });
      assert.match(warningsOf(text), /loses a branch/);
    }
  });

  it("warns of KCD offsets that may name the other end, and of ARXML that is not about CAN", () => {
    assert.match(warningsOf(KCD.replace('offset="12"', 'offset="23"')), /CANBabel/);
    assert.match(warningsOf(arxml({ LIN_CLUSTER: { name: "Door" } })), /LIN-CLUSTER "Door" is left out/);
    assert.throws(
      () => parseDbc(arxml({ CAN_CLUSTER: [] })),
      canError("CAN_DBC_INVALID", /without a CAN cluster/),
    );
  });

  it("goes by the coefficients of a conversion without a category, and never by a type's name", () => {
    const text = arxml({ SW_BASE_TYPE: { name: "S16" } })
      .replaceAll(/<CATEGORY>\w+<\/CATEGORY>/g, "")
      .replaceAll("S16", "sint16");
    const { Speed, Angle } = processorOf(text).decode("123#010FFE0A37").signals;
    assert.deepEqual([Speed, Angle], [4, 4094]);
    assert.match(warningsOf(text), /^Signal "Angle" of "M" is read as unsigned[^\n]*$/);
  });

  it("fills the unused bits as ARXML says", () => {
    assert.equal(
      candump(processorOf(arxml()).encode("M", { M_selector1: 2, Value: 0, Angle: 0, Speed: -1 })),
      "123#F2F000000F",
    );
  });
});

describe("a database that the heap cannot hold", () => {
  const PROGRAM = `
    const { loadSource } = require(process.argv[1] + "/dist/src/database/live-database");
    const load = (file) => loadSource({ files: [file] }, {}).then(({ database }) => database.messages.length, ({ code }) => code);
    (async () => console.log(await load(process.argv[2]), await load(process.argv[3])))();`;

  for (const [format, count] of Object.entries({
    DBC: 40000,
    JSON: 40000,
    KCD: 20000,
    SYM: 20000,
    ARXML: 8000,
  })) {
    it(`is refused, and a smaller one still loads: ${format}`, async () => {
      const files = [count, 400].map((each) => tempFile("large", largeDatabase(format, each)));
      const { stdout } = await promisify(execFile)(
        process.execPath,
        ["--max-old-space-size=48", "-e", PROGRAM, ROOT, ...files],
        { env: { ...process.env, FORCE_COLOR: "0" } },
      );
      assert.equal(stdout.trim(), "CAN_LIMIT_EXCEEDED 400");
    });
  }
});
