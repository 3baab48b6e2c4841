const { load, textDatabase, unload } = require("../support/flow");
const { assert, candump, exampleFlow, toFrame, VEHICLE } = require("../support/helpers");

const decoder = (settings, text = VEHICLE) =>
  load([
    textDatabase(text),
    { id: "n", type: "can-decode", database: "db", wires: [["out"], ["other"]], ...settings },
  ]);
const frames = (...texts) => texts.map((payload) => ({ payload }));
const payloads = (messages) => messages.map(({ payload }) => payload);
const J1939 = exampleFlow("J1939").find(({ type }) => type === "can-dbc").text;
/** Decodes without fail, so that a test can wait for it and know that nothing came before. */
const LAST = "210#000000";

describe("can-decode", () => {
  afterEach(unload);

  it("gives values, name, frame, labels and units, and keeps other properties", async () => {
    const flow = await decoder();
    flow.send("n", { _msgid: "1", payload: "110#13886FFF", mine: 7, short: true });
    assert.deepEqual(await flow.next("out"), {
      _msgid: "1",
      mine: 7,
      topic: "Motion",
      payload: { Speed: 50, Gear: 3, Acceleration: -0.01 },
      frame: toFrame("110#13886FFF"),
      labels: { Gear: "Drive" },
      units: { Speed: "km/h", Acceleration: "m/s²" },
    });
    await flow.status("n", /^5 messages known$/);
  });

  it("passes unknown, remote and error frames to the second output, unchanged", async () => {
    const flow = await decoder({ messages: ["Motion"] });
    const others = ["7FF#00", "110#R4", "20000040#0000000000000000", { canid: 5, data: [1] }];
    flow.send("n", ...frames("100#00", ...others));
    assert.deepEqual(payloads(await flow.take("other", 4)), others);
    assert.deepEqual(flow.got.out, []);
  });

  it("fails an invalid frame, but takes a short or a reassembled one", async () => {
    const flow = await decoder();
    flow.send(
      "n",
      ...frames({ id: 0x110, data: [300] }, { id: 0x110, fd: false, data: Buffer.alloc(9) }, "110#1388", {
        id: 0x110,
        data: Buffer.alloc(99),
      }),
    );
    assert.deepEqual(
      (await flow.take("errors", 2)).map(({ error }) => error.code),
      ["CAN_INVALID_FRAME", "CAN_INVALID_FRAME"],
    );
    const [short, long] = await flow.take("out", 2);
    assert.deepEqual([short.payload, short.short, long.topic], [{ Speed: 50 }, true, "Motion"]);
    await flow.status("n", /invalid frame/);
  });

  it("keeps to the chosen messages and signals, and reports a name that the database lacks", async () => {
    const flow = await decoder({ messages: ["LightStatus", "Moton"], signals: ["BatteryStatus/Voltage"] });
    flow.send("n", ...frames("110#13886FFF", "300#0100000000", "300#0000E80300", LAST));
    const [battery, lights] = await flow.take("out", 2);
    assert.deepEqual(
      [battery.payload, battery.units, lights.topic],
      [{ Voltage: 1 }, { Voltage: "V" }, "LightStatus"],
    );
    const { code, message } = await flow.error();
    assert.deepEqual([code, /Did you mean "Motion"/.test(message)], ["CAN_UNKNOWN_MESSAGE", true]);
  });

  it("finds a bare signal name in every message", async () => {
    const flow = await decoder({ signals: ["Headlights"] });
    flow.send("n", ...frames("110#13886FFF", "200#05", LAST));
    assert.deepEqual(payloads(await flow.take("out", 2)), [{ Headlights: 1 }, { Headlights: 0 }]);
  });

  it("sends one message for each signal, with labels in place of numbers", async () => {
    const flow = await decoder({ output: "signal", labels: "replace", outOfRange: true });
    flow.send("n", { payload: Object.assign(toFrame("200#FD"), { channel: "2" }), mine: {} });
    const [lights, brightness] = await flow.take("out", 2);
    assert.deepEqual(
      [lights.topic, lights.payload, lights.label, lights.outOfRange],
      ["LightCommand/Headlights", "Low beam", "Low beam", []],
    );
    assert.deepEqual(
      [brightness.payload, brightness.unit, brightness.outOfRange],
      [126, "%", ["Brightness"]],
    );
    assert.notEqual(lights.mine, brightness.mine);
    lights.frame.data.fill(0);
    assert.deepEqual([candump(brightness.frame), brightness.frame.channel], ["200#FD", "2"]);
  });

  for (const [bigints, expected] of [
    [undefined, "18446744073709551615"],
    ["bigint", 2n ** 64n - 1n],
  ]) {
    it(`gives 64 bits as a ${typeof expected}`, async () => {
      const flow = await decoder({ bigints }, 'BO_ 1 M: 8 N\n SG_ __proto__ : 0|64@1+ (1,0) [0|0] "" N');
      flow.send("n", { payload: "001#FFFFFFFFFFFFFFFF" });
      assert.deepEqual(Object.entries((await flow.next("out")).payload), [["__proto__", expected]]);
    });
  }

  it("sends only changes of the chosen signals", async () => {
    const flow = await decoder({
      onChange: true,
      output: "signal",
      signals: ["Charge", "Voltage", "LampCurrent"],
    });
    flow.send(
      "n",
      ...frames(
        "300#0002E80300",
        "300#0102050000",
        "300#0002E80300",
        "300#0104050000",
        "300#0002E80300",
        LAST,
      ),
    );
    assert.deepEqual(
      (await flow.take("out", 5)).map(({ topic, payload }) => `${topic.split("/")[1]} ${payload}`),
      ["Charge 1", "Voltage 1", "Charge 2", "Charge 1", "LampCurrent 0"],
    );
  });

  it("judges changes for each J1939 sender apart", async () => {
    const flow = await decoder({ onChange: true }, J1939);
    flow.send("n", ...frames("18FF1001#020000", "18FF1002#020000", "0CFF1001#020000", "18FF1003#020000"));
    assert.deepEqual(
      (await flow.take("out", 3)).map(({ j1939 }) => j1939.source),
      [1, 2, 3],
    );
  });

  it("limits the rate without losing the latest value of any multiplexed page", async () => {
    const flow = await decoder({ interval: 150, signals: ["Voltage", "CellTemp", "LampCurrent"] });
    flow.send("n", ...frames("300#0000E80300", "300#0000D00700", "300#01000A0000", "300#0000B80B00", LAST));
    assert.deepEqual(payloads(await flow.take("out", 4)), [
      { Voltage: 1 },
      { LampCurrent: 0 },
      { CellTemp: 1 },
      { Voltage: 3 },
    ]);
    await flow.take("completed", 5);
    assert.deepEqual(flow.got.out, []);
  });

  it("holds back a bounded number of ids, and lets the further ones through with a warning", async () => {
    const byPayload = { uniqueId: { source: "payload", startBit: 0, bitLength: 8, endian: "little" } };
    const text = JSON.stringify({
      version: 1,
      ...byPayload,
      messages: [{ name: "M", id: 1, size: 1, signals: [] }],
    });
    const flow = await decoder({ interval: 600000 }, text);
    for (const id of [...Array(20001).keys(), 0, 20000])
      flow.send("n", { payload: { id, ext: true, data: [1] } });
    const ids = (await flow.take("out", 20002)).map(({ frame }) => frame.id);
    assert.deepEqual([ids.slice(-2), flow.logged("n").length], [[20000, 20000], 1]);
  });

  it("sends what it holds back when it closes", async () => {
    const flow = await decoder({ interval: 600000 });
    flow.send("n", ...frames("200#00", "200#01"));
    await flow.next("out");
    await flow.node("n").close();
    assert.equal(candump((await flow.next("out")).frame), "200#01");
  });

  for (const [settings, cause] of [
    [{ interval: "soon" }, /“Interval”/],
    [{ output: "all" }, /“Output”/],
    [{ database: "" }, /“Database”/],
  ]) {
    it(`fails each message when ${cause} is wrong`, async () => {
      const flow = await decoder(settings);
      flow.send("n", { payload: LAST });
      const { error } = (await flow.take("errors", 2)).find(({ payload }) => payload === LAST);
      assert.equal(error.code, "CAN_INVALID_SETTING");
      assert.match(error.message, cause);
    });
  }
});
