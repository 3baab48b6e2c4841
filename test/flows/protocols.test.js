const { assert, sleep, until } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");
const { enginesOf } = require("../support/processes");
const { hexOf, pattern } = require("../support/protocols");
const { startWire } = require("../support/wire");

describe("protocols in the engine of a real Node-RED", () => {
  let red, wire;
  before(async () => (red = await startNodeRed()));
  after(() => red?.stop());
  beforeEach(async () => (wire = await startWire()));
  afterEach(async () => {
    await red.deploy([]);
    wire.close();
  });

  const flowOf = (node, bus) =>
    onTab([
      { id: "bus", type: "can-bus", ...wire.settings, ...bus },
      { id: "go", type: "inject", wires: [["node"]] },
      { id: "node", bus: "bus", wires: [["out"], ["second"]], ...node },
      { id: "complete", type: "complete", scope: ["node"], wires: [["completed"]] },
    ]);
  async function start(node, bus) {
    red.debugs = {};
    await red.deploy(flowOf(node, bus));
    await until(() => wire.clients() === 1);
  }
  const errorCodes = async (count) => (await red.take("errors", count)).map(({ error }) => error.code);
  const ISOTP = { type: "can-isotp", txId: "7E0", blockSize: "4" };

  it("send 4,095 bytes in blocks of 4 while Node-RED is blocked", async () => {
    await start(ISOTP);
    await Promise.all([wire.more(1), red.inject("go", { payload: hexOf(pattern(4095)) })]);
    await red.whileStalled(() => {
      wire.onFrame = () =>
        wire.frames.length % 4 === 1 && wire.frames.length < 586 && wire.send([0x7e8, "300400"]);
      return Promise.all([wire.more(585), wire.send([0x7e8, "300400"])]);
    });
    const parts = wire.frames.map(({ data }, index) => data.subarray(index === 0 ? 2 : 1));
    assert.deepEqual(Buffer.concat(parts), pattern(4095));
    await red.take("completed");
  });

  it("receive 4,095 bytes in blocks of 4 while Node-RED is blocked", async () => {
    await start(ISOTP);
    await red.status("node", /^connected/);
    const data = pattern(4095);
    const part = (count) => [
      0x7e8,
      hexOf(Buffer.from([0x20 | (count & 15), ...data.subarray(count * 7 - 1, count * 7 + 6)])),
    ];
    await red.whileStalled(() => {
      wire.onFrame = () =>
        wire.send(
          ...[3, 2, 1, 0]
            .map((back) => wire.frames.length * 4 - back)
            .filter((count) => count <= 585)
            .map(part),
        );
      return Promise.all([wire.more(147), wire.send([0x7e8, `1FFF${hexOf(data.subarray(0, 6))}`])]);
    });
    assert.deepEqual(Buffer.from((await red.take("out"))[0].payload), data);
  });

  const BREAKS = {
    "a deploy": () => red.deploy(flowOf({ ...ISOTP, padding: "AA" }), "nodes"),
    "an outage": () => wire.cut(),
    ...(process.platform === "linux" && {
      "the end of the engine": () => process.kill(enginesOf(red.child.pid)[0], "SIGKILL"),
    }),
  };
  for (const [name, breakOff] of Object.entries(BREAKS)) {
    it(`fail a transfer at ${name}, send none of it later, and work again`, async () => {
      await start(ISOTP);
      wire.onFrame = ({ data }) => data[0] >> 4 === 1 && wire.send([0x7e8, "30001E"]);
      await Promise.all([wire.more(4), red.inject("go", { payload: hexOf(pattern(4095)) })]);
      await red.inject("go", { payload: "BAD0" });
      await breakOff();
      const failed = () => red.debug("errors").filter(({ payload }) => payload !== undefined);
      await red.until(() => failed().length === 2, "both messages to fail");
      const hasLeft = () => wire.frames.some(({ data }) => data[0] === 2);
      await until(() => hasLeft() || red.inject("go", { payload: "600D" }).then(() => sleep(100)));
      await sleep(100);
      const sent = wire.frames.map(({ data }) => hexOf(data).slice(0, 6));
      assert.deepEqual(
        new Set(sent.slice(sent.findIndex((text) => text.startsWith("02")))),
        new Set(["02600D"]),
      );
    });
  }

  it("keep a session open in a short stall, let it lapse in a long one, and say so", async () => {
    await start(
      { type: "can-diagnose", txId: "7E0", testerPresent: true, testerPresentInterval: 20 },
      { stallLimit: 1500 },
    );
    await wire.more(1);
    await red.whileStalled(async () => {
      await wire.more(3);
      let count;
      await until(
        async () => ((count = wire.frames.length), await sleep(500), wire.frames.length === count),
        "the pause",
      );
    });
    assert.deepEqual(await errorCodes(1), ["CAN_STALLED"]);
    assert.equal(hexOf((await wire.more(1))[0].data), "023E800000000000");
  });

  it("defend an address while Node-RED is blocked, and claim it again after an outage", async () => {
    await start({ type: "can-j1939", requests: [{ pgn: "65260" }], wires: [[], [], ["events"]] });
    const ids = () => wire.frames.splice(0).map(({ id }) => id.toString(16));
    await until(() => wire.frames.length === 2);
    assert.deepEqual(ids(), ["18eeff80", "18eaff80"]);
    await red.whileStalled(() =>
      Promise.all([wire.more(1), wire.send([0x18eeff80, "FFFFFFFFFFFFFFFF", "X"])]),
    );
    assert.deepEqual(ids(), ["18eeff80"]);
    wire.cut();
    await until(() => wire.frames.length === 2);
    assert.deepEqual(
      [ids(), await errorCodes(1), red.debug("errors")],
      [["18eeff80", "18eaff80"], ["CAN_BUS_UNAVAILABLE"], []],
    );
  });
});
