const { range, useDeployRig } = require("../support/deploy-rig");
const { assert, sleep, tempFile } = require("../support/helpers");

const inject = (next) => ({ id: "command", type: "inject", wires: [[next]] });
const ISOTP = { id: "isotp", type: "can-isotp", bus: "bus", txId: "7E0", rxId: "7E8", wires: [["messages"]] };
const J1939 = {
  id: "j1939",
  type: "can-j1939",
  bus: "bus",
  address: 128,
  wires: [["messages"], [], ["events"]],
};
const CLAIM_ID = 0x18eeff80;
const proprietary = (number) => [0x18ef8021, number.toString(16).padStart(8, "0"), "X"];

describe("protocols and queues in a full deploy", () => {
  const rig = useDeployRig();

  it("logs the ISO-TP messages that it cuts off, and sends none of them later", async () => {
    const nodes = [inject("isotp"), ISOTP];
    // The receiver keeps saying "wait", so the first message holds up the others.
    const waiting = setInterval(() => rig.wire.send([0x7e8, "310000"]), 200);
    try {
      await rig.deploy(nodes);
      for (let count = 0; count < 5; count++) await rig.red.inject("command", { payload: range(20) });
      await rig.red.until(() => rig.wire.frames.length > 0);
      await rig.deploy(nodes);
    } finally {
      clearInterval(waiting);
    }
    await rig.logged(/can-isotp:isotp\] 5 messages were cut off/);
    await rig.wire.send([0x7e8, "300000"]);
    await sleep(300);
    assert.equal(rig.wire.frames.length, 1);
  });

  it("receives a long ISO-TP message meanwhile, for the new node", async () => {
    await rig.deploy([ISOTP]);
    await rig.whileDeploying(rig.flowOf([ISOTP]), "full", async () => {
      await rig.wire.send([0x7e8, "1008010203040506"]);
      await rig.red.until(() => rig.wire.frames.length === 1, "flow control");
      await rig.wire.send([0x7e8, "210708"]);
      await sleep(200);
    });
    assert.equal((await rig.red.take("messages"))[0].payload.toString("hex"), "0102030405060708");
  });

  it("keeps a J1939 address without a new claim, and the messages that came meanwhile", async () => {
    await rig.deploy([J1939]);
    await rig.red.take("events");
    await rig.whileDeploying(rig.flowOf([J1939]), "full", () =>
      rig.wire.send(...range(500).map(proprietary)),
    );
    const messages = await rig.red.take("messages", 500);
    assert.deepEqual(
      messages.map(({ payload }) => payload.data.readUInt32BE()),
      range(500),
    );
    assert.equal((await rig.red.take("events"))[0].payload.address, 128);
    assert.equal(rig.wire.frames.filter(({ id }) => id === CLAIM_ID).length, 1);
  });

  it("goes on with tester present, and ends it at once with its node", async () => {
    const tester = {
      id: "tester",
      type: "can-diagnose",
      bus: "bus",
      txId: "7E0",
      testerPresent: true,
      testerPresentInterval: 20,
    };
    const stays = { id: "in", type: "can-in", bus: "bus" };
    await rig.deploy([tester, stays]);
    await rig.whileDeploying(rig.flowOf([tester, stays]), "full", () => rig.wire.more(10));
    await rig.whileDeploying(rig.flowOf([stays]), "full", rig.silence);
  });

  it("logs the frames of can-out that wait for the device, and never sends them", async () => {
    const nodes = [{ id: "bus", maxAge: 60000 }, inject("out"), { id: "out", type: "can-out", bus: "bus" }];
    await rig.deploy(nodes);
    await rig.red.status("out", /connected/);
    await rig.wire.whileAway(async () => {
      await rig.red.status("out", /unavailable/);
      for (const payload of ["001#", "002#", "003#"]) await rig.red.inject("command", { payload });
      await rig.red.deploy(rig.flowOf(nodes));
      await rig.logged(/can-out:out\] 3 messages were cut off/);
    });
    await rig.red.inject("command", { payload: "7FF#" });
    await rig.red.until(() => rig.wire.frames.length > 0);
    assert.deepEqual(
      rig.wire.frames.map(({ id }) => id),
      [0x7ff],
    );
  });

  it("logs a replay that it cuts off", async () => {
    const file = tempFile("long.log", "(1.0) can0 001#\n(9999.0) can0 002#\n");
    await rig.deploy([{ id: "replay", type: "can-replay", bus: "bus", file, autostart: true }]);
    await rig.red.until(() => rig.wire.frames.length === 1);
    await rig.red.deploy(rig.flowOf([]));
    await rig.logged(/replay was cut off at frame 1/);
  });
});

describe("a flow that is slower than its engine", () => {
  const rig = useDeployRig();
  const counter = { id: "count", type: "turn-counter", wires: [["counts"]] };
  const mostInOneTurn = async (count) =>
    Math.max(...(await rig.red.take("counts", count)).map(({ payload }) => payload));

  it("gets the messages of can-j1939 in portions", async () => {
    await rig.deploy([{ ...J1939, wires: [["count"], [], ["events"]] }, counter]);
    await rig.red.take("events");
    await rig.red.whileStalled(() => rig.wire.send(...range(20000).map(proprietary)).then(() => sleep(2000)));
    const most = await mostInOneTurn(20000);
    assert.ok(most <= 256, `${most} came in one turn`);
  });

  it("shows on can-j1939 how far it is behind, and no longer once it has caught up", async () => {
    const func = "const end = Date.now() + 2; while (Date.now() < end); return null;";
    await rig.deploy([
      { ...J1939, wires: [["slowFlow"], [], ["events"]] },
      { id: "slowFlow", type: "function", func, outputs: 1 },
    ]);
    await rig.red.take("events");
    await rig.wire.send(...range(2000).map(proprietary));
    assert.equal((await rig.red.status("j1939", /^\d+ s behind$/)).fill, "yellow");
    await rig.red.status("j1939", /^address 128$/);
  });

  it("hears of sent frames in portions", async () => {
    await rig.deploy([
      { id: "bus", maxAge: 60000 },
      inject("many"),
      {
        id: "many",
        type: "function",
        outputs: 1,
        func: "return [Array.from({ length: 5000 }, () => ({ payload: '001#' }))];",
        wires: [["out"]],
      },
      { id: "out", type: "can-out", bus: "bus" },
      { id: "complete", type: "complete", scope: ["out"], wires: [["count"]] },
      counter,
    ]);
    await rig.wire.whileAway(async () => {
      await rig.red.status("out", /unavailable/);
      await rig.red.inject("command");
      await rig.red.until(() => rig.red.statuses.out.bus.queued === 5000);
    });
    const most = await mostInOneTurn(5000);
    assert.ok(most <= 256, `${most} came in one turn`);
  });
});
