const { load, textDatabase, unload, virtualBus } = require("../support/flow");
const { assert, candump, sleep, until, VEHICLE } = require("../support/helpers");

const SHARED = [virtualBus("a"), virtualBus("b"), textDatabase(VEHICLE)];
const cyclic = (settings) => ({
  id: "cyclic",
  type: "can-cyclic",
  database: "db",
  messages: [{ message: "Motion", cycleTime: 5 }],
  ...settings,
});
const watch = (settings) => ({ id: "watch", type: "can-watch", database: "db", bus: "b", ...settings });

describe("can-cyclic", () => {
  afterEach(unload);

  it("sends on its output without a bus, and takes values in each form", async () => {
    const flow = await load([...SHARED, cyclic({ wires: [["out"]] })]);
    flow.send(
      "cyclic",
      { payload: { Speed: 50 } },
      { topic: "Motion/Gear", payload: "Drive" },
      { topic: "Acceleration", payload: -0.01 },
    );
    const { topic } = await until(() =>
      flow.got.out.find(({ payload }) => candump(payload) === "110#13886FFF"),
    );
    assert.equal(topic, "Motion");
  });

  it("stops and starts by message, and stops when it closes", async () => {
    const flow = await load([...SHARED, cyclic({ bus: "a", autostart: false })]);
    const sent = () => flow.node("a").connection.report().sent;
    await flow.status("cyclic", /stopped/);
    assert.equal(sent(), 0);
    for (const stop of [() => flow.send("cyclic", { payload: "stop" }), () => flow.node("cyclic").close()]) {
      const before = sent();
      flow.send("cyclic", { command: "start" });
      await until(() => sent() > before + 2);
      await stop();
      const atStop = sent();
      await sleep(50);
      assert.equal(sent(), atStop);
    }
  });

  it("starts all messages for a topic that names nothing, as it stops them", async () => {
    const flow = await load([...SHARED, cyclic({ ecu: "Engine", autostart: false, wires: [["out"]] })]);
    await flow.status("cyclic", /stopped/);
    flow.send("cyclic", { topic: "Gear", payload: "start" }, { topic: "Motion/Sped", payload: "start" });
    flow.send("cyclic", { topic: "Motoin", payload: "start" });
    const refused = (await flow.take("errors", 3)).map(({ error }) => error.code);
    assert.deepEqual(
      { refused, sent: flow.got.out },
      { refused: ["CAN_INVALID_VALUE", "CAN_UNKNOWN_SIGNAL", "CAN_UNKNOWN_SIGNAL"], sent: [] },
    );
    flow.send("cyclic", { topic: "machine/control", payload: "start" });
    await until(() => new Set(flow.got.out.map(({ topic }) => topic)).size === 2);
    flow.send("cyclic", { topic: "machine/control", payload: "stop" });
    flow.send("cyclic", { topic: "Gear", payload: "Drive", command: "start" });
    await until(() => flow.got.out.some(({ payload }) => candump(payload) === "110#00006000"));
    assert.deepEqual(await flow.caught(), []);
  });

  it("warns that it sends one page of an ECU's multiplexed message, unless that is listed", async () => {
    const battery = (id, messages) => cyclic({ id, ecu: "Battery", messages, wires: [[id + " out"]] });
    const flow = await load([...SHARED, battery("unlisted", []), battery("listed", ["BatteryStatus"])]);
    await Promise.all([flow.next("unlisted out"), flow.next("listed out")]);
    assert.match(flow.logged("unlisted").join(), /^Only one multiplexed page is sent of BatteryStatus/);
    assert.deepEqual(flow.logged("listed"), []);
  });

  it("tells of the cycles that a stall leaves out", async () => {
    const flow = await load([...SHARED, cyclic({ wires: [["out"]] })]);
    await flow.next("out");
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
    const { fill, text, cyclic: counts } = await flow.status("cyclic", /skipped/);
    assert.deepEqual([fill, text, counts.sending], ["yellow", `${counts.skipped} skipped so far`, 1]);
    assert.ok(counts.skipped >= 18);
  });

  it("hands bad input to a Catch node", async () => {
    const flow = await load([...SHARED, cyclic({ bus: "a" })]);
    flow.send(
      "cyclic",
      { payload: { Speed: 999 } },
      { payload: 5 },
      { command: "go" },
      { fault: "smoke" },
      { topic: "LightStatus", payload: "start" },
    );
    const codes = (await flow.take("errors", 5)).map(({ error }) => error.code);
    assert.deepEqual(codes, [
      "CAN_OUT_OF_RANGE",
      "CAN_INVALID_COMMAND",
      "CAN_INVALID_COMMAND",
      "CAN_INVALID_SETTING",
      "CAN_UNKNOWN_MESSAGE",
    ]);
  });

  it("reports a bus that refuses its frames once, not for every cycle or message", async () => {
    const flow = await load([
      virtualBus("a", { listenOnly: true }),
      textDatabase(VEHICLE),
      cyclic({ bus: "a", ecu: "Engine" }),
    ]);
    await until(() => flow.node("a").connection.report().unsent > 10);
    assert.deepEqual(
      flow.got.errors.map(({ error }) => error.code),
      ["CAN_LISTEN_ONLY"],
    );
  });
});

describe("can-watch", () => {
  afterEach(unload);

  it("reports a message that goes missing and returns", async () => {
    const flow = await load([
      ...SHARED,
      cyclic({ bus: "a", autostart: false }),
      watch({ messages: ["Motion"], wires: [["events"]] }),
    ]);
    const missing = await flow.next("events");
    assert.deepEqual([missing.topic, missing.payload.event], ["Motion", "missing"]);
    await flow.status("watch", /1 missing/);
    flow.send("cyclic", { payload: "start" });
    const returned = await flow.next("events");
    assert.deepEqual([returned.payload.event, returned.frame.id], ["returned", 0x110]);
  });

  it("finds NaN out of range", async () => {
    const dbc = 'BO_ 1 Valve: 4 X\n SG_ Flow : 0|32@1- (1,0) [-10|10] "" X\nSIG_VALTYPE_ 1 Flow : 1;';
    const flow = await load([
      virtualBus("a"),
      virtualBus("b"),
      textDatabase(dbc),
      { id: "send", type: "can-out", bus: "a" },
      watch({ wires: [["events"]] }),
    ]);
    await flow.status("watch", /no cycle times/);
    flow.send("send", ...["0000803F", "0000C07F", "00000040"].map((data) => ({ payload: `001#${data}` })));
    const events = [await flow.next("events"), await flow.next("events")];
    assert.deepEqual(
      events.map(({ payload }) => [payload.event, payload.value]),
      [
        ["out-of-range", NaN],
        ["in-range", 2],
      ],
    );
  });

  it("passes and fails test steps, by its own condition or the message's", async () => {
    const step = watch({
      mode: "expect",
      signal: "Motion/Speed",
      operator: ">",
      value: "10",
      timeout: 10000,
      wires: [["passed"], ["failed"]],
    });
    const flow = await load([...SHARED, cyclic({ bus: "a" }), step]);
    flow.send(
      "watch",
      { mine: 1 },
      { expect: { value: 100, timeout: 300 } },
      { expect: { signal: "Nothing" } },
    );
    flow.send("cyclic", { payload: { Speed: 20 } });
    const passed = await flow.next("passed");
    const failed = await flow.next("failed");
    assert.deepEqual(
      [passed.mine, passed.payload.value, failed.payload.expected, failed.payload.value, failed.expect],
      [1, 20, "Motion/Speed > 100", 20, undefined],
    );
    assert.equal((await flow.error()).code, "CAN_UNKNOWN_SIGNAL");
  });
});
