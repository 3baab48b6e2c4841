const fs = require("node:fs");
const { commandDbc, cyclic } = require("../support/command-rig");
const { assert, sleep, tempFile, until } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");
const { startWire } = require("../support/wire");

const ROW = { message: "Cmd", cycleTime: 5, values: { Speed: 1 } };

describe("a real Node-RED that commands a machine through an engine", () => {
  let red, wire, shared, deploys;
  before(async () => (red = await startNodeRed()));
  beforeEach(async () => {
    wire = await startWire();
    red.debugs = {};
    red.statuses = {};
    deploys = 0;
    shared = {
      bus: { id: "bus", type: "can-bus", ...wire.settings, stallLimit: 60000 },
      db: { id: "db", type: "can-dbc", files: [tempFile("rig.dbc", commandDbc())] },
    };
  });
  afterEach(async () => {
    await red.deploy(onTab([]));
    wire.close();
  });
  after(() => red?.stop());

  const commanded = (settings) => [
    { id: "command", type: "inject", wires: [["cyclic"]] },
    cyclic({ ecu: "", messages: [ROW], ...settings }),
    { id: "complete", type: "complete", scope: ["cyclic"], wires: [["done"]] },
  ];
  const flowOf = (nodes, subflow = []) => [...onTab([shared.bus, shared.db, ...nodes]), ...subflow];
  const touch = (id) => (shared[id].name = `version ${++deploys}`);
  const speeds = (frames = wire.frames) => [...new Set(frames.map(({ data }) => data.readUInt16LE()))];
  const hears = (speed) => until(() => speeds(wire.frames.slice(-1))[0] === speed, `the speed ${speed}`);
  const errors = () => red.debug("errors").map(({ error }) => `${error.source.id} ${error.code}`);
  async function silence() {
    for (let count; count !== wire.frames.length; await sleep(400)) count = wire.frames.length;
    wire.frames.length = 0;
  }

  for (const onTimeout of ["stop", "defaults"]) {
    it(`enforces the input timeout while Node-RED stalls: ${onTimeout}`, async () => {
      await red.deploy(flowOf(commanded({ inputTimeout: 2000, onTimeout, autostart: false })));
      await red.status("bus", /connected/);
      await red.inject("command", { command: "start", payload: { Speed: 2000 } });
      await hears(2000);
      await red.whileStalled(() => (onTimeout === "stop" ? silence() : hears(1)));
      assert.equal((await red.status("cyclic", /input timed out/)).fill, "red");
      assert.deepEqual(errors(), ["cyclic CAN_INPUT_TIMEOUT"]);
      await red.inject("command", { payload: { Brake: 7 } });
      const frame = await until(() => wire.frames.find(({ data }) => data[2] === 7));
      assert.deepEqual(speeds([frame]), [onTimeout === "stop" ? 2000 : 1]);
    });
  }

  it("keeps values and a stop through partial deploys and a reload, and forgets them in a full one", async () => {
    const deploy = (id, type) => (touch(id), red.deploy(flowOf(commanded()), type));
    await deploy("bus");
    await red.inject("command", { payload: { Speed: 2000 } });
    await hears(2000);
    wire.frames.length = 0;
    for (const id of ["bus", "db"]) await deploy(id, "nodes").then(() => wire.more(10));
    assert.deepEqual(speeds(), [2000]);
    await red.inject("command", { topic: "from/mqtt", payload: "Stop\n" });
    await silence();
    await deploy("db", "flows");
    await deploy("bus", "nodes");
    fs.writeFileSync(shared.db.files[0], commandDbc({ id: 9 }));
    await red.until(() => red.log.includes("Reloaded") && wire.clients() === 1);
    await sleep(200);
    assert.deepEqual([wire.frames, errors()], [[], []]);
    await deploy("bus", "full");
    assert.deepEqual(speeds(await wire.more(1)), [1]);
  });

  it("obeys a stop that comes while a deploy restarts the node", async () => {
    // Its close keeps the deploy waiting, between the old nodes and the new.
    const func = "node.on('close', (done) => setTimeout(done, 2500)); return msg;";
    const slow = (name) => [
      { id: "arm", type: "inject", wires: [["slow"]] },
      { id: "slow", type: "function", name, func, outputs: 1, wires: [["armed"]] },
    ];
    await red.deploy(flowOf([...commanded(), ...slow("a")]));
    await red.inject("arm");
    await Promise.all([red.take("armed"), wire.more(1)]);
    touch("bus");
    red.log = "";
    const deploying = red.deploy(flowOf([...commanded(), ...slow("b")]), "nodes");
    await red.until(() => red.log.includes("Stopping modified nodes"));
    await red.inject("command", { payload: "stop" });
    await silence();
    await deploying;
    await sleep(200);
    assert.deepEqual(wire.frames, []);
  });

  it("follows the bus and the database that a subflow takes as properties", async () => {
    const property = (name, type) => ({ name, type, value: "", ui: { type: "conf-types" } });
    const inside = (node) => ({
      x: 100,
      y: 100,
      z: "sub",
      bus: "${BUS}",
      database: "${DB}",
      wires: [],
      ...node,
    });
    const subflow = [
      {
        id: "sub",
        type: "subflow",
        name: "Machine",
        env: [property("BUS", "can-bus"), property("DB", "can-dbc")],
        in: [{ wires: [{ id: "cyclic" }] }],
        out: ["decode", "on-bus"].map((id) => ({ wires: [{ id, port: 0 }] })),
      },
      inside({ id: "in", type: "can-in", wires: [["decode"]] }),
      inside({ id: "decode", type: "can-decode", bus: "", wires: [[], []] }),
      inside({ id: "on-bus", type: "can-decode", wires: [[], []] }),
      inside({ id: "cyclic", type: "can-cyclic", messages: [ROW] }),
    ];
    const env = Object.entries({ BUS: "bus", DB: "db" }).map(([name, value]) => ({
      name,
      value,
      type: "conf-type",
    }));
    const nodes = [
      { id: "command", type: "inject", wires: [["machine"]] },
      { id: "machine", type: "subflow:sub", env, wires: [["wired"], ["direct"]] },
    ];
    const decodedTopics = async () => {
      await wire.more(3);
      await wire.send([4, "01"]);
      return [...(await red.take("wired")), ...(await red.take("direct"))].map(({ topic }) => topic);
    };
    await red.deploy(flowOf(nodes, subflow));
    await red.inject("command", { payload: { Speed: 2000 } });
    await hears(2000);
    wire.frames.length = 0;
    touch("bus");
    await red.deploy(flowOf(nodes, subflow), "nodes");
    assert.deepEqual(await decodedTopics(), ["State", "State"]);
    shared.db.files = [tempFile("other.dbc", commandDbc({ id: 9 }).replace("State", "Status"))];
    await red.deploy(flowOf(nodes, subflow), "nodes");
    await until(() => wire.frames.at(-1).id === 9);
    assert.deepEqual([await decodedTopics(), speeds(), errors()], [["Status", "Status"], [2000], []]);
  });
});
