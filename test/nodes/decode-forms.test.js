const { fileDatabase, load, textDatabase, unload, virtualBus } = require("../support/flow");
const {
  assert,
  candump,
  internal,
  processorOf,
  tempFile,
  toFrame,
  until,
  VEHICLE,
} = require("../support/helpers");
const { check, fc } = require("../support/mutate");

const { matcherOf, passesAny } = internal("bus/filter");

const DBC = `BO_ 1 Plain: 5 N
 SG_ A : 0|4@1+ (0.1,0) [0|1] "V" N
 SG_ B : 15|12@0- (1,0) [0|0] "" N
 SG_ State : 32|2@1+ (1,0) [0|0] "" N
BO_ 2 Paged: 3 N
 SG_ Page M : 0|2@1+ (1,0) [0|0] "" N
 SG_ Shared : 8|8@1+ (1,0) [0|0] "" N
 SG_ X m0 : 16|8@1+ (1,0) [0|0] "" N
 SG_ Y m1 : 16|8@1+ (1,0) [0|0] "" N
BO_ 3 Real: 4 N
 SG_ F : 0|32@1- (1,0) [0|0] "" N
BO_ 2566848768 Engine: 2 N
 SG_ Rpm : 0|16@1+ (1,0) [0|0] "" N
BA_DEF_ BO_ "VFrameFormat" ENUM "StandardCAN","ExtendedCAN","reserved","J1939PG";
BA_ "VFrameFormat" BO_ 2566848768 3;
VAL_ 1 State 1 "On";
SIG_VALTYPE_ 3 F : 1;
`;
const frameOf = fc
  .tuple(
    fc.constantFrom("001", "001", "002", "002", "003", "004", "18FF0100", "0CFF0100", "18FF0107", "00000001"),
    fc.array(fc.constantFrom("00", "00", "00", "01", "02", "10", "FF"), { minLength: 5, maxLength: 5 }),
    fc.constantFrom(5, 5, 5, 5, 2, 1),
  )
  .map(([id, bytes, length]) => `${id}#${bytes.slice(0, length).join("")}`);
/** Few kinds of frame in a long row, so that they repeat. */
const traffic = fc
  .tuple(
    fc.array(frameOf, { minLength: 2, maxLength: 25, size: "max" }),
    fc.array(fc.nat(), { minLength: 60, maxLength: 120 }),
  )
  .map(([kinds, picks]) => picks.map((pick) => kinds[pick % kinds.length]));
const settingsOf = fc.record({
  signals: fc.subarray(["A", "B", "State", "Shared", "X", "F", "Rpm"], { maxLength: 4 }),
  output: fc.constantFrom("message", "signal"),
  onChange: fc.constantFrom(true, true, false),
  deadband: fc.constantFrom("", "", "1"),
  interval: fc.constantFrom("", "", 600000),
  notAvailable: fc.constantFrom("keep", "null"),
  outOfRange: fc.boolean(),
});

/** The frames that hold news, worked out from all their values. */
function newsIn(texts, { signals, deadband, notAvailable, output }) {
  const processor = processorOf(DBC);
  const last = new Map();
  return texts.flatMap((text) => {
    const decoded = processor.decode(text, { labels: true, notAvailable: notAvailable === "null" });
    const present = Object.entries(decoded?.signals ?? {})
      .filter(([name]) => signals.length === 0 || signals.includes(name))
      .map(([name, value]) => [name, decoded.notAvailable?.[name] ? null : value]);
    if (!decoded || (signals.length > 0 && present.length === 0)) return [];
    const stream = `${decoded.message.name} ${decoded.j1939?.source}`;
    const isFirst = !last.has(stream);
    const sent = last.get(stream) ?? new Map();
    const isMeasured = (name, value) =>
      Number.isFinite(value) && name !== "Page" && !(name === "State" && value === 1);
    const isSmall = (name, a, b) =>
      deadband && isMeasured(name, a) && isMeasured(name, b) && Math.abs(a - b) < 1.000001;
    const changed = present.filter(
      ([name, value]) => !Object.is(sent.get(name), value) && !isSmall(name, sent.get(name), value),
    );
    last.set(stream, sent);
    for (const [name, value] of output === "message" && changed.length > 0 ? present : changed)
      sent.set(name, value);
    if (output === "signal") return changed.map(([name]) => `${text} ${name}`);
    return changed.length > 0 || isFirst ? [text] : [];
  });
}

describe("can-decode's three forms", () => {
  afterEach(unload);

  it("give the same results on a bus, wired and in an array, and those that comparing every value gives", () =>
    check(
      fc.asyncProperty(settingsOf, traffic, async (settings, texts) => {
        const decoder = (id, more) => ({
          id,
          type: "can-decode",
          database: "db",
          frame: "text",
          ...settings,
          wires: [[`${id}Out`], []],
          ...more,
        });
        const flow = await load([
          textDatabase(DBC),
          virtualBus("bus"),
          { id: "in", type: "can-in", bus: "bus", wires: [["wired", "seen"]] },
          ...[decoder("wired"), decoder("direct", { bus: "bus" }), decoder("batch")],
        ]);
        try {
          await until(() => flow.node("db").live.current);
          const frames = () => texts.map((text, timestamp) => toFrame({ ...toFrame(text), timestamp }));
          for (const frame of frames()) flow.node("bus").connection.receive(frame);
          flow.send("batch", { payload: frames() });
          await flow.take("seen", texts.length);
          await Promise.all(["wired", "direct", "batch"].map((id) => flow.node(id).close()));
          for (let turn = 0; turn < 4; turn++) assert.deepEqual(await flow.caught(), []);
          const plain = (list) => list.map((msg) => ({ ...msg, _msgid: undefined }));
          const { wiredOut, directOut, batchOut } = flow.got;
          assert.deepEqual(plain(directOut), plain(wiredOut));
          assert.deepEqual(plain(batchOut.flatMap(({ payload }) => payload)), plain(wiredOut));
          if (settings.interval || !(settings.onChange || settings.deadband)) return;
          const shown = wiredOut.map(({ frame, topic }) =>
            [frame, topic.split("/")[1] ?? []].flat().join(" "),
          );
          assert.deepEqual(shown, newsIn(texts, settings));
        } finally {
          await unload();
        }
      }),
      200,
    ));
});

describe("can-decode", () => {
  afterEach(unload);

  const start = (settings, database = textDatabase(VEHICLE)) =>
    load([
      database,
      virtualBus("bus"),
      { id: "n", type: "can-decode", database: "db", wires: [["out"], ["other"]], ...settings },
    ]);
  const hear = (flow, ...texts) =>
    texts.forEach((text) => flow.node("bus").connection.receive(toFrame(text)));
  const payloads = async (flow, count) => (await flow.take("out", count)).map(({ payload }) => payload);
  const speeds = (...values) =>
    values.map((Speed) => ({ payload: processorOf(VEHICLE).encode("Motion", { Speed }) }));

  it("on a bus asks only for the chosen ids, also after a reload, and decodes only news", async () => {
    const flow = await start(
      { bus: "bus", signals: ["Speed"], onChange: true },
      fileDatabase(tempFile("a.dbc", VEHICLE)),
    );
    const { processor } = await until(() => flow.node("db").live.current);
    const wanted = () => flow.node("bus").connection.receivers.filters.map(({ id }) => id);
    const decodedFrames = [];
    const decode = processor.decode.bind(processor);
    processor.decode = (frame, options) => decodedFrames.push(candump(frame)) && decode(frame, options);
    hear(flow, "110#13880000", "100#00", "7FF#", "110#13886FFF", "110#13890000");
    assert.deepEqual([wanted(), decodedFrames], [[0x110], ["110#13880000", "110#13890000"]]);
    await flow.reload(VEHICLE.replaceAll(" 272 ", " 273 "));
    hear(flow, "110#00000000", "111#00640000");
    assert.deepEqual(
      [wanted(), await payloads(flow, 3), flow.got.other],
      [[0x111], [{ Speed: 50 }, { Speed: 50.01 }, { Speed: 1 }], []],
    );
  });

  it("on a bus keeps the frames that come while its database loads, and gives unknown ones if nothing is chosen", async () => {
    const flow = await start({ bus: "bus" }, fileDatabase(tempFile("a.dbc", VEHICLE)));
    hear(flow, "7FF#", "200#01");
    assert.deepEqual(
      [(await flow.next("out")).topic, (await flow.next("other")).topic],
      ["LightCommand", "7FF"],
    );
  });

  it("on a bus reports a missing database once, and not for each frame", async () => {
    const flow = await start({ bus: "bus" }, fileDatabase("/no/such.dbc"));
    assert.equal((await flow.error()).code, "CAN_DBC_UNREADABLE");
    hear(flow, "200#01", "200#02");
    assert.deepEqual(await flow.caught(), []);
  });

  it("remembers across a reload what it sent, though it compared only bits", async () => {
    const flow = await start(
      { bus: "bus", signals: ["Speed"], onChange: true },
      fileDatabase(tempFile("a.dbc", VEHICLE)),
    );
    hear(flow, "110#00640000", "110#00C80000");
    await flow.take("out", 2);
    await flow.reload(VEHICLE.replace("(0.01,0) [0|250]", "(0.02,0) [0|250]"));
    hear(flow, "110#00640000", "110#00C80000");
    assert.deepEqual(await payloads(flow, 1), [{ Speed: 4 }]);
  });

  it("measures a deadband from the value that it last sent, so that a slow drift shows", async () => {
    const flow = await start({ signals: ["Speed"], output: "signal", deadband: "100, Speed=0.3" });
    flow.send("n", ...speeds(0.1, 0.3, 0.4, 0.41, 0.2, 0.1));
    assert.deepEqual(await payloads(flow, 3), [0.1, 0.41, 0.1]);
  });

  it("counts a small change as sent when it goes out beside a large one", async () => {
    const flow = await start({ signals: ["Speed", "Acceleration"], deadband: 1 });
    flow.send(
      "n",
      ...["00000000", "00C80064", "00C800C8", "00C800C9"].map((data) => ({ payload: `110#${data}` })),
    );
    assert.deepEqual(
      (await payloads(flow, 3)).map(({ Acceleration }) => Acceleration),
      [0, 1, 2.01],
    );
  });

  it("lets every change of a state through a deadband", async () => {
    const flow = await start({ signals: ["Gear"], output: "signal", deadband: 5 });
    flow.send("n", { payload: "110#00000000" }, { payload: "110#00002000" });
    assert.deepEqual(await payloads(flow, 2), [0, 1]);
  });

  for (const [deadband, cause] of [
    ["0,5", /Deadband/],
    [-1, /Deadband/],
    [{ Sped: 1 }, /Did you mean "Speed"/],
  ]) {
    it(`reports the deadband ${JSON.stringify(deadband)}`, async () => {
      assert.match((await (await start({ deadband })).error()).message, cause);
    });
  }

  it("sends a value again after a reset", async () => {
    const flow = await start({ signals: ["Speed"], output: "signal", onChange: true });
    flow.send("n", ...speeds(1, 1), { reset: true }, ...speeds(1, 2));
    assert.deepEqual(await payloads(flow, 3), [1, 1, 2]);
  });

  it("holds a frame's bytes as they were, though its sender uses the buffer again", async () => {
    const flow = await start({ signals: ["Speed"], output: "signal", interval: 100 });
    const [first, second] = speeds(1, 2);
    const { data } = second.payload;
    flow.send("n", first, second);
    await flow.next("out");
    data.fill(0);
    assert.deepEqual(await payloads(flow, 1), [2]);
  });

  it("gives one message for an array, and takes it whole or not at all", async () => {
    const flow = await start({ frame: "none", labels: "none", units: false });
    flow.send(
      "n",
      { payload: ["200#01", "noise"] },
      { _msgid: "1", topic: "mine", payload: ["(1.5) can0 200#01", "7FF#", "200#02"] },
    );
    assert.deepEqual(await flow.next("out"), {
      _msgid: "1",
      topic: "mine",
      payload: [
        { topic: "LightCommand", payload: { Headlights: 1, Brightness: 0 }, timestamp: 1500 },
        { topic: "LightCommand", payload: { Headlights: 2, Brightness: 0 } },
      ],
    });
    assert.deepEqual([(await flow.next("other")).payload, flow.got.out], [["7FF#"], []]);
    assert.match((await flow.error()).message, /at index 1/);
  });

  it("gets its arrays from can-convert", async () => {
    const flow = await load([{ id: "n", type: "can-convert", batch: true, wires: [["out"]] }]);
    flow.send("n", { payload: "001#\nnoise\n002#" });
    assert.deepEqual(
      [(await flow.next("out")).payload.map(candump), (await flow.error()).code],
      [["001#", "002#"], "CAN_INVALID_FRAME"],
    );
  });
});

describe("many filters", () => {
  it("pass what trying each of them passes", () => {
    const filter = fc.record({
      id: fc.nat(15),
      mask: fc.constantFrom(0x1fffffff, 0x1fffffff, 0xc, 0),
      format: fc.constantFrom("any", "standard", "extended"),
      type: fc.constantFrom("any", "data", "remote", "error"),
    });
    const frames = ["005#", "00000005#", "00A#R", "00F#", "20000040#0000000000000000"].map((text) =>
      toFrame(text),
    );
    check(
      fc.property(fc.array(filter, { minLength: 5 }), (filters) =>
        assert.deepEqual(
          frames.map(matcherOf(filters)),
          frames.map((frame) => passesAny(filters, frame)),
        ),
      ),
      2000,
    );
  });
});
