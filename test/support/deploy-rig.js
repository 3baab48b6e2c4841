const fs = require("node:fs");
const path = require("node:path");
const { sleep, tempFolder } = require("./helpers");
const { onTab, startNodeRed } = require("./node-red");
const { startWire } = require("./wire");

const DBC = `BO_ 1 Cmd: 2 Rig
 SG_ Count : 0|8@1+ (1,0) [0|255] "" Ecu
 SG_ Speed : 8|8@1+ (1,0) [0|255] "" Ecu
BO_ 5 Numbered: 4 Ecu
 SG_ Number : 7|32@0+ (1,0) [0|0] "" Rig
BO_ 6 Echo: 4 Rig
 SG_ Number : 7|32@0+ (1,0) [0|0] "" Ecu
`;

const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index);
const numbered = (count, from) => range(count, from).map((each) => [5, each.toString(16).padStart(8, "0")]);

/** For each test of a suite: a real Node-RED with the bus "bus" on a wire of its own, and the database "db". */
function useDeployRig() {
  const folder = tempFolder();
  const file = path.join(folder, "held");
  let deploys = 0;
  const rig = {
    /** `nodes` with the id of the bus or the database add to its settings. */
    flowOf(nodes) {
      const added = (id) => nodes.find((node) => node.id === id);
      const bus = { id: "bus", type: "can-bus", ...rig.wire.settings, stallLimit: 60000, ...added("bus") };
      const database = { id: "db", type: "can-dbc", source: "text", text: DBC, ...added("db") };
      const slow = { id: "slow", type: "slow", file, name: String(++deploys) };
      return onTab([bus, database, slow, ...nodes.filter(({ id }) => id !== "bus" && id !== "db")]);
    },
    async deploy(nodes) {
      await rig.red.deploy(rig.flowOf(nodes));
      await rig.red.until(() => rig.wire.clients() === 1 && rig.red.statuses.bus?.text === "connected");
    },
    /** Runs `action` when the old nodes have closed and the new ones are not there yet. */
    async whileDeploying(flow, type, action) {
      fs.writeFileSync(file, "");
      const deploying = rig.red.deploy(flow, type);
      try {
        await rig.red.until(() => fs.readFileSync(file, "utf8") === "closing", "the old nodes to close");
        return await action();
      } finally {
        fs.rmSync(file);
        await deploying;
      }
    },
    /** Waits until nothing more comes on the wire. It fails if that does not happen. */
    async silence() {
      let count;
      await rig.red.until(
        async () => {
          count = rig.wire.frames.length;
          await sleep(400);
          return count === rig.wire.frames.length;
        },
        "silence on the wire",
        8000,
      );
      rig.wire.frames.length = 0;
    },
    logged: (pattern) => rig.red.until(() => pattern.test(rig.red.log), `${pattern} in the log`),
    codes: () => rig.red.debug("errors").map(({ error }) => error.code),
  };
  before(async () => {
    const source = `module.exports = require(${JSON.stringify(require.resolve("./test-nodes"))});`;
    fs.writeFileSync(path.join(folder, "test-nodes.js"), source);
    fs.writeFileSync(path.join(folder, "test-nodes.html"), "");
    const settings = { nodesDir: folder, nodeCloseTimeout: 60000, runtimeState: { enabled: true } };
    rig.red = await startNodeRed({ settings });
  });
  beforeEach(async () => {
    rig.wire = await startWire();
    Object.assign(rig.red, { debugs: {}, statuses: {}, log: "" });
  });
  afterEach(async () => {
    await rig.red.deploy(onTab([]));
    rig.wire.close();
  });
  after(() => rig.red?.stop());
  return rig;
}

module.exports = { numbered, range, useDeployRig };
