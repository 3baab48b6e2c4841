const { assert, sleep, VEHICLE } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");
const { startWire } = require("../support/wire");

describe("a gateway in a real Node-RED, with a bus in an engine", () => {
  let red, wire;
  before(async () => (red = await startNodeRed()));
  beforeEach(async () => (wire = await startWire()));
  afterEach(async () => {
    await red.deploy([]);
    wire.close();
  });
  after(() => red?.stop());

  const flowOf = (nodes, bus) =>
    onTab([
      { id: "bus", type: "can-bus", ...wire.settings, ...bus },
      { id: "db", type: "can-dbc", source: "text", text: VEHICLE },
      ...nodes.map((node) => ({ bus: "bus", database: "db", ...node })),
    ]);
  async function deploy(nodes, bus) {
    red.debugs = {};
    red.statuses = {};
    await red.deploy(flowOf(nodes, bus));
    await red.status("bus", /connected/);
  }

  it("does not take a stall for stale values, and misses no change or peak in it", async () => {
    await deploy([
      {
        id: "snapshot",
        type: "can-snapshot",
        signals: ["Speed"],
        names: "signal",
        interval: 50,
        staleAfter: 1500,
        statistics: true,
        wires: [["snapshots"]],
      },
      {
        id: "decode",
        type: "can-decode",
        signals: ["Speed"],
        output: "signal",
        onChange: true,
        wires: [["changes"], []],
      },
    ]);
    const feeding = setInterval(() => wire.send([0x110, "13880000"], [0x100, "00"]), 20);
    try {
      await red.until(() => red.debug("snapshots").at(-1)?.payload.Speed === 50);
      red.debugs.snapshots = [];
      await red.whileStalled(async () => {
        await wire.send([0x110, "27100000"]);
        await sleep(2500);
      });
      await red.until(() => red.debug("snapshots").some(({ payload }) => payload["Speed/max"] === 100));
      assert.deepEqual(
        red.debug("snapshots").filter(({ payload }) => payload.Speed === null),
        [],
      );
      assert.deepEqual(
        (await red.take("changes", 3)).map(({ payload }) => payload),
        [50, 100, 50],
      );
    } finally {
      clearInterval(feeding);
    }
  });

  const MAP = [
    { id: "request", type: "inject", wires: [["map"]] },
    {
      id: "map",
      type: "modbus-map",
      sendWrites: true,
      registers: [{ signal: "Brightness", address: 0, writable: true }],
      wires: [["writes"], ["answers"]],
    },
  ];
  const write = (value) => red.inject("request", { payload: { functionCode: 6, address: 0, value } });

  // On an interface that does not exist, since the virtualcan driver would become its own server.
  const AWAY = { driver: "socketcan", channel: "nosuchcan" };

  it("refuses a Modbus write in an outage, drops one that waits at a deploy, and sends neither later", async () => {
    await red.deploy(flowOf(MAP, { ...AWAY, maxAge: 200 }));
    await red.status("map", /unavailable/);
    await write(2);
    assert.equal((await red.take("answers"))[0].payload.exception, "serverDeviceFailure");
    await red.deploy(flowOf(MAP, { ...AWAY, maxAge: 50000 }), "nodes");
    await write(4);
    await red.deploy(flowOf(MAP, { maxAge: 50000 }), "nodes");
    await write(6);
    await red.until(() => red.debug("writes").length > 0 && wire.frames.length > 0);
    assert.deepEqual(
      [red.debug("writes").map(({ payload }) => payload), wire.frames.map(({ data }) => data[0])],
      [[{ Brightness: 6 }], [0x0c]],
    );
  });
});
