const { range, useDeployRig } = require("../support/deploy-rig");
const { assert, sleep } = require("../support/helpers");

const ROW = { message: "Cmd", cycleTime: 5, counter: "Count" };
const commanded = (settings) => [
  { id: "command", type: "inject", wires: [["cyclic"]] },
  { id: "cyclic", type: "can-cyclic", bus: "bus", database: "db", messages: [ROW], ...settings },
  { id: "complete", type: "complete", scope: ["cyclic"], wires: [["done"]] },
];
const changing = (id, change) => (flow) =>
  flow.map((node) => (node.id === id ? { ...node, ...change } : node));

describe("can-cyclic in a deploy", () => {
  const rig = useDeployRig();
  const speeds = (frames = rig.wire.frames) => [...new Set(frames.map(({ data }) => data[1]))];
  const hears = (speed) =>
    rig.red.until(() => rig.wire.frames.at(-1)?.data[1] === speed, `the speed ${speed}`);
  const give = (msg) => rig.red.inject("command", msg).then(() => rig.red.take("done"));
  const counts = () => rig.wire.frames.map(({ data }) => data[0]);
  const unbrokenCounts = () => range(rig.wire.frames.length).map((count) => count % 256);
  async function failDeploy(type) {
    const broken = rig.flowOf([...commanded(), { id: "odd", type: "not-installed" }]);
    await rig.red.post("flows", broken, { "node-red-deployment-type": type });
    await rig.red.until(() => rig.wire.clients() === 0);
  }

  it("sends on through full deploys with its counter, and returns to its start values", async () => {
    await rig.deploy(commanded());
    await give({ payload: { Speed: 9 } });
    await hears(9);
    await rig.whileDeploying(rig.flowOf(commanded()), "full", () => hears(0).then(() => rig.wire.more(50)));
    for (let round = 0; round < 10; round++) await rig.deploy(commanded());
    assert.deepEqual(speeds(await rig.wire.more(20)), [0]);
    assert.deepEqual({ counts: counts(), codes: rig.codes() }, { counts: unbrokenCounts(), codes: [] });
  });

  it("forgets a fault and a stop in a full deploy, but starts nothing before the flows do", async () => {
    await rig.deploy(commanded());
    await give({ fault: "counter" });
    await give({ payload: "stop" });
    await rig.silence();
    await rig.whileDeploying(rig.flowOf(commanded()), "full", async () => {
      await sleep(300);
      assert.deepEqual(rig.wire.frames, []);
    });
    assert.equal(new Set((await rig.wire.more(5)).map(({ data }) => data[0])).size, 5);
  });

  it("stops in a full deploy if it does not start at the deploy", async () => {
    const nodes = commanded({ autostart: false });
    await rig.deploy(nodes);
    await give({ payload: "start" });
    await rig.wire.more(5);
    await rig.whileDeploying(rig.flowOf(nodes), "full", rig.silence);
    await rig.red.status("cyclic", /stopped/);
    assert.deepEqual(rig.wire.frames, []);
  });

  it("counts its input timeout from a full deploy, and still falls back after it", async () => {
    const nodes = commanded({ inputTimeout: 1500, onTimeout: "defaults" });
    await rig.deploy(nodes);
    await rig.deploy(nodes);
    await give({ payload: { Speed: 9 } });
    await hears(9);
    await rig.red.whileStalled(() => hears(0));
  });

  it("with waitForValues sends nothing at first, and then keeps the flow's values and stops", async () => {
    const nodes = commanded({ waitForValues: true });
    await rig.deploy(nodes);
    const { fill, cyclic } = await rig.red.status("cyclic", /^needs Speed$/);
    assert.deepEqual(
      { fill, cyclic },
      { fill: "yellow", cyclic: { sending: 0, skipped: 0, waitingFor: ["Cmd/Speed"] } },
    );
    await rig.logged(/Waiting for values.*Cmd\/Speed/);
    await give({ payload: { Speed: 9 } });
    await rig.whileDeploying(rig.flowOf(nodes), "full", () => rig.wire.more(50));
    await rig.wire.more(20);
    assert.deepEqual({ speeds: speeds(), counts: counts() }, { speeds: [9], counts: unbrokenCounts() });
    await give({ payload: "stop" });
    await rig.silence();
    await rig.deploy(nodes);
    await sleep(500);
    assert.deepEqual(rig.wire.frames, []);
  });

  it("with waitForValues lets its input timeout run on, and tells the new Catch node", async () => {
    const nodes = commanded({ waitForValues: true, inputTimeout: 2500 });
    await rig.deploy(nodes);
    await give({ payload: { Speed: 9 } });
    await rig.whileDeploying(rig.flowOf(nodes), "full", async () => {
      await rig.wire.more(5);
      rig.red.debugs.errors = [];
      await rig.silence();
    });
    assert.equal((await rig.red.take("errors"))[0].error.code, "CAN_INPUT_TIMEOUT");
    assert.deepEqual(rig.wire.frames, []);
    await give({ payload: {} });
    await hears(9);
  });

  it("with waitForValues waits again after its own settings have changed", async () => {
    await rig.deploy(commanded({ waitForValues: true }));
    await give({ payload: { Speed: 9 } });
    await hears(9);
    await rig.whileDeploying(
      rig.flowOf(commanded({ waitForValues: true, range: "clamp" })),
      "full",
      rig.silence,
    );
    await rig.red.status("cyclic", /needs Speed/);
    assert.deepEqual(rig.wire.frames, []);
  });

  it("obeys values and a stop at once while a partial deploy restarts it", async () => {
    await rig.deploy(commanded());
    await rig.whileDeploying(rig.flowOf([{ id: "db", name: "new" }, ...commanded()]), "nodes", async () => {
      await rig.red.inject("command", { payload: { Speed: 4 } });
      await hears(4);
      await rig.red.inject("command", { payload: "stop" });
      await rig.silence();
    });
    await rig.red.take("done", 2);
    assert.deepEqual(rig.wire.frames, []);
  });

  for (const [title, change] of Object.entries({
    "it is deleted": (flow) => flow.filter(({ id }) => id !== "cyclic"),
    "it is disabled": changing("cyclic", { d: true }),
    "its tab is disabled": changing("tab", { disabled: true }),
    "its bus is disabled": changing("bus", { d: true }),
  })) {
    it(`stops at once when ${title}`, async () => {
      await rig.deploy(commanded());
      await rig.wire.more(5);
      await rig.whileDeploying(change(rig.flowOf(commanded())), "full", rig.silence);
      await sleep(300);
      assert.deepEqual(rig.wire.frames, []);
    });
  }

  it("goes on in a subflow, until that instance is disabled", async () => {
    const flowWith = (more) => [
      ...rig.flowOf([{ id: "instance", type: "subflow:sub", ...more }]),
      { id: "sub", type: "subflow", name: "Sub", in: [], out: [] },
      { ...commanded()[1], z: "sub", x: 1, y: 1, wires: [] },
    ];
    await rig.red.deploy(flowWith());
    await rig.wire.more(5);
    await rig.whileDeploying(flowWith(), "full", () => rig.wire.more(20));
    await rig.wire.more(5);
    assert.deepEqual(counts(), unbrokenCounts());
    await rig.whileDeploying(flowWith({ d: true }), "full", rig.silence);
  });

  for (const [title, database] of Object.entries({
    "cannot be read": { source: "file", files: ["missing.dbc"] },
    "is disabled": { d: true },
  })) {
    it(`stops when its database ${title} after the deploy`, async () => {
      await rig.deploy(commanded());
      await rig.wire.more(5);
      await rig.deploy([{ id: "db", ...database }, ...commanded()]);
      await rig.silence();
    });
  }

  it("stops when a deploy takes longer than the stall limit, says so, and starts again", async () => {
    const nodes = [{ id: "bus", stallLimit: 1500 }, ...commanded()];
    await rig.deploy(nodes);
    await rig.wire.more(5);
    await rig.whileDeploying(rig.flowOf(nodes), "full", async () => {
      await rig.logged(/Cyclic sending has stopped, because the deploy has taken more than 1500 ms/);
      await rig.silence();
    });
    await rig.wire.more(5);
  });

  it("stops with its bus when the flows are stopped, and forgets its values", async () => {
    await rig.deploy(commanded({ waitForValues: true }));
    await give({ payload: { Speed: 9 } });
    await hears(9);
    try {
      await rig.red.post("flows/state", { state: "stop" });
      await rig.red.until(() => rig.wire.clients() === 0);
    } finally {
      await rig.red.post("flows/state", { state: "start" });
    }
    await rig.red.status("cyclic", /needs Speed/);
  });

  for (const type of ["full", "nodes"]) {
    it(`stops with its bus when the flows fail to start after a deploy of the type ${type}`, async () => {
      await rig.deploy(commanded());
      await give({ payload: { Speed: 9 } });
      await hears(9);
      await rig.red.status("cyclic", /sending|skipped/);
      await failDeploy(type);
      await rig.red.until(() =>
        ["bus", "cyclic"].every((id) => !["green", "yellow"].includes(rig.red.statuses[id]?.fill)),
      );
      await rig.red.deploy(rig.flowOf(commanded()), type);
      assert.deepEqual(speeds(await rig.wire.more(5)), [0]);
      await give({ payload: { Speed: 3 } });
      await hears(3);
    });
  }

  it("stays stopped through a partial deploy that fails", async () => {
    await rig.deploy(commanded());
    await give({ payload: "stop" });
    await failDeploy("nodes");
    // A status that is as before is not sent again, so the one in between must have been shown.
    await rig.red.status("cyclic", /^flows not started$/);
    rig.wire.frames.length = 0;
    rig.red.statuses = {};
    await rig.red.deploy(rig.flowOf(commanded()), "nodes");
    await rig.red.status("cyclic", /^stopped$/);
    assert.deepEqual(rig.wire.frames, []);
  });

  it("keeps its counter without a bus too", async () => {
    const nodes = [
      { id: "in", type: "can-in", bus: "bus" },
      ...commanded({ bus: "", wires: [["frames"]], messages: [{ ...ROW, cycleTime: 50 }] }),
    ];
    await rig.deploy(nodes);
    await rig.red.take("frames", 3);
    await rig.whileDeploying(rig.flowOf(nodes), "full", () => rig.red.debug("frames").splice(0));
    assert.ok((await rig.red.take("frames"))[0].payload.data[0] >= 3);
  });
});
