const { load, unload, virtualBus } = require("../support/flow");
const { assert, candump, sleep, until } = require("../support/helpers");

const sender = { id: "send", type: "can-out", bus: "a" };
const receiver = (id, settings) => ({ id, type: "can-in", bus: "b", wires: [[`${id}Out`]], ...settings });
const texts = (messages) => messages.map(({ payload }) => candump(payload));

describe("can-in and can-out", () => {
  afterEach(unload);

  it("carry frames to other buses on the channel, each receiver with its own copy", async () => {
    const others = [
      receiver("own", { bus: "a" }),
      virtualBus("c", { channel: "elsewhere" }),
      receiver("far", { bus: "c" }),
    ];
    const flow = await load([
      virtualBus("a"),
      virtualBus("b"),
      sender,
      receiver("one"),
      receiver("two"),
      ...others,
    ]);
    flow.send("send", { payload: ["123#01", { id: 0x18daf110, data: "02" }] });
    const one = await flow.take("oneOut", 2);
    const two = await flow.take("twoOut", 2);
    assert.deepEqual(
      [texts(one), one.map(({ topic }) => topic)],
      [
        ["123#01", "18DAF110#02"],
        ["123", "18DAF110"],
      ],
    );
    assert.notEqual(one[0].payload.data, two[0].payload.data);
    assert.ok(Math.abs(one[0].payload.timestamp - Date.now()) < 60000);
    await flow.next("completed");
    assert.deepEqual([flow.got.ownOut, flow.got.farOut], [[], []]);
    assert.equal((await flow.status("one", /virtual, rx 2/)).bus.received, 2);
  });

  it("give every message an id of its own", async () => {
    const flow = await load([virtualBus("a"), virtualBus("b"), sender, receiver("in")]);
    flow.send("send", { payload: Array(9000).fill("123#") });
    const ids = (await flow.take("inOut", 9000)).map(({ _msgid }) => _msgid);
    assert.equal(new Set(ids.filter((id) => /^[0-9a-f]{16}$/.test(id))).size, 9000);
  });

  it("mark own frames as echo when asked to receive them", async () => {
    const flow = await load([virtualBus("a", { receiveOwn: true }), sender, receiver("own", { bus: "a" })]);
    flow.send("send", { payload: "123#" });
    assert.equal((await flow.next("ownOut")).payload.echo, true);
  });

  const ALL = ["100#", "1FF#", "200#", "00000100#", "100#R"];
  const filterCases = [
    [[{ id: "100" }], ["100#", "00000100#", "100#R"]],
    [[{ id: "0x100", mask: "700", format: "standard", type: "data" }], ["100#", "1FF#"]],
    [
      [{ format: "extended" }, { type: "remote" }, { id: 0x200 }],
      ["200#", "00000100#", "100#R"],
    ],
  ];
  for (const [filters, expected] of filterCases) {
    it(`filter by ${JSON.stringify(filters)}`, async () => {
      const flow = await load([
        virtualBus("a"),
        virtualBus("b"),
        sender,
        receiver("some", { filters }),
        receiver("all"),
      ]);
      flow.send("send", { payload: ALL });
      await flow.take("allOut", ALL.length);
      assert.deepEqual(texts(flow.got.someOut), expected);
    });
  }

  const refusals = [
    [
      "an array with one invalid frame",
      {},
      ["123#01", { id: 1, data: [256] }],
      "CAN_INVALID_FRAME",
      /data holds 256.*at index 1/,
    ],
    ["an error frame", {}, "20000040#0000000000000000", "CAN_UNSUPPORTED", /error frame/],
    ["anything when listening only", { listenOnly: true }, "123#", "CAN_LISTEN_ONLY", /listen only/],
    ["more than the queue holds", { queueSize: 1 }, ["001#", "002#"], "CAN_QUEUE_FULL", /holds 1/],
  ];
  for (const [what, settings, payload, code, cause] of refusals) {
    it(`refuse ${what}, and send none of it`, async () => {
      const flow = await load([virtualBus("a", settings), virtualBus("b"), sender, receiver("in")]);
      flow.send("send", { payload });
      const error = await flow.error();
      assert.equal(error.code, code);
      assert.match(error.message, cause);
      assert.equal(flow.node("b").connection.report().received, 0);
    });
  }

  it("give the state and counters on a second output", async () => {
    const flow = await load([
      virtualBus("a"),
      virtualBus("b"),
      sender,
      receiver("in", { stateOutput: true, wires: [[], ["state"]] }),
    ]);
    flow.send("send", { payload: "123#" });
    const { topic, payload } = await until(() => flow.got.state.find((msg) => msg.payload.received === 1));
    assert.deepEqual(
      [topic, payload.controller, payload.dropped, payload.sent],
      ["connected", "active", 0, 0],
    );
  });

  it("say what to do about an interface or driver that is missing", async () => {
    const flow = await load([
      { id: "a", type: "can-bus", driver: "socketcan", channel: "nosuchcan", maxAge: 50 },
      sender,
      receiver("in", { bus: "a" }),
    ]);
    assert.match((await flow.error()).code, /CAN_BUS_UNAVAILABLE|CAN_DRIVER_MISSING/);
    flow.send("send", { payload: "123#" });
    const { error } = await until(() => flow.got.errors.find(({ payload }) => payload));
    assert.match(error.message, /ip link add nosuchcan|npm install|choose (?:another|the) driver/);
    assert.equal((await flow.status("in", /bus unavailable|driver missing/)).fill, "red");
    assert.equal(flow.logged("a").length, 1);
  });

  for (const [settings, code] of [
    [{ driver: "smoke" }, "CAN_INVALID_SETTING"],
    [{ bitrate: 500000 }, "CAN_UNSUPPORTED"],
  ]) {
    it(`report the bus's ${code}`, async () => {
      const flow = await load([virtualBus("b", settings), receiver("in")]);
      assert.equal((await flow.error()).code, code);
    });
  }

  it("keep the status short and slow under a flood of errors", async () => {
    const flow = await load([virtualBus("a"), sender]);
    const start = performance.now();
    for (let count = 0; count < 200; count++) {
      flow.send("send", { payload: count % 2 ? "bad" : "20000040#" });
      await sleep(1);
    }
    const statuses = flow.statuses("send");
    assert.ok(statuses.length <= 2 + (performance.now() - start) / 300);
    assert.ok(statuses.length > 0 && statuses.every(({ text }) => text.length < 20));
  });
});
