const { openEditor } = require("../support/editor");
const { assert, freePort, ROOT, tempFile, until, VEHICLE } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");
const { trialsOf } = require("../support/setting-trials");

const TYPES = Object.keys(require(`${ROOT}/package.json`)["node-red"].nodes);
const CONFIG_NODES = [{ id: "db", type: "can-dbc", source: "text", text: VEHICLE }];

/** Such an error says nothing of the settings: with them, the node may work a moment later. */
const ABOUT_THE_WORLD = [
  "CAN_LOG_UNREADABLE",
  "CAN_LOG_UNWRITABLE",
  "CAN_NO_ADDRESS",
  "CAN_TRANSFER_FAILED",
  "MODBUS_CANNOT_LISTEN",
];

const CRC = { message: "EngineStatus", algorithm: "crc8", checksum: "Checksum" };
/** The rows in which the columns of a counter and a checksum count, by a column or an algorithm. */
const PROTECTED = {
  counterMax: { message: "EngineStatus", counter: "Counter" },
  ...Object.fromEntries(["xor", "sum", "crc8", "polynomial", "reflect"].map((name) => [name, CRC])),
  ...Object.fromEntries(["e2e1", "e2e11"].map((name) => [name, { dataId: 1 }])),
};

/** What each type needs besides its bus and database. No node uses the buses that are tried, so none is opened. */
async function starts() {
  const port = await freePort();
  const file = tempFile("car.dbc", VEHICLE);
  const serial = { channel: "COM3" };
  const addressed = { txAddress: { addressing: "extended", txId: "6F1", rxId: "612", rxAddress: "F1" } };
  return {
    "can-bus": {
      also: {
        slcan: serial,
        "usb-can-a": serial,
        passthru: { channel: "vendor.so" },
        socketcand: { channel: `tcp://127.0.0.1:${port}/can0` },
        ethernet: { channel: `udp://127.0.0.1:${port}` },
        "yacht-devices": { channel: `tcp://127.0.0.1:${port}` },
      },
    },
    "can-dbc": {
      base: { source: "file", files: [file], text: VEHICLE },
      values: {
        files: [undefined, [], [" "], [7], file, [file]],
        text: [undefined, " ", {}, VEHICLE],
        bus: ["", {}],
      },
    },
    "can-cyclic": {
      base: { database: "db", autostart: false, messages: [{ message: "Motion" }] },
      also: { ...PROTECTED, frames: { messages: [], frames: [{ id: "305", data: "00", cycleTime: 1000 }] } },
    },
    "can-encode": { base: { message: "Motion" } },
    "can-watch": {
      base: { messages: [{ message: "Motion" }], signal: "Motion/Speed", value: "1" },
      also: PROTECTED,
    },
    "can-diagnose": { also: addressed },
    "can-isotp": { base: { txId: "7E0", rxId: "7E8" }, also: addressed },
    "can-j1939": { base: { requests: [{ pgn: "65260" }] } },
    "can-record": { base: { file: "trial.log", autostart: false } },
    "can-replay": { base: { file: "trial.log" } },
    "can-in": { base: { filters: [{ id: "100" }] } },
    "modbus-map": {
      base: { port, registers: [{ signal: "Motion/Speed", address: 0 }] },
      values: { host: ["", "127.0.0.1", true], port: [port, String(port), 0, 65536, port + 0.5, "x"] },
    },
  };
}

function requiredReferences(declared) {
  const ids = { "can-bus": "bus", "can-dbc": "db" };
  const required = Object.entries(declared).filter(([, each]) => each.refersTo && each.required);
  return Object.fromEntries(required.map(([key, { refersTo }]) => [key, ids[refersTo]]));
}

/** On one bus, hundreds of J1939 nodes would keep Node-RED busy with their address claims. */
function withOwnBus(node) {
  if (node.bus !== "bus") return [node];
  const bus = { id: `bus_${node.id}`, type: "can-bus", channel: node.id };
  return [bus, { ...node, bus: bus.id }];
}

describe("the editor and a deploy", () => {
  let red, editor, page, startOf;
  before(async () => {
    startOf = await starts();
    red = await startNodeRed({ flow: onTab(CONFIG_NODES) });
    ({ page } = editor = await openEditor(red));
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual(editor.problems, []));

  /** The reasons, by the id of the node. No Catch node hears a config node, so those are in the log. */
  function refusedAtDeploy() {
    const caught = red.debug("errors").filter(({ error }) => !ABOUT_THE_WORLD.includes(error.code));
    const logged = red.log.matchAll(/\[error\] \[can-(?:bus|dbc):(\S+)\] (.*)/g);
    return new Map([
      ...caught.map(({ error }) => [error.source.id, error.message]),
      ...[...logged].map(([, id, reason]) => [id, reason]),
    ]);
  }

  async function refusedInEditor(ids) {
    const reasons = await page.evaluate(
      (all) => all.map((id) => [id, RED.nodes.node(id).validationErrors.join()]),
      ids,
    );
    return new Map(reasons.filter(([, reason]) => reason !== ""));
  }

  async function show(flow) {
    await page.evaluate(
      (nodes) => {
        RED.nodes.clear();
        RED.nodes.import(nodes);
      },
      JSON.parse(JSON.stringify(flow)),
    );
  }

  for (const type of TYPES) {
    it(`accept and refuse the same values for each setting of ${type}`, async () => {
      const { SETTINGS } = require(`${ROOT}/dist/nodes/${type}/settings`);
      const { base, ...start } = startOf[type] ?? {};
      const trials = trialsOf(SETTINGS, { ...start, base: { ...requiredReferences(SETTINGS), ...base } })
        // Node-RED logs under a node's name, in place of its id.
        .filter(({ setting }) => setting !== "name")
        .map((trial, index) => ({ ...trial, id: `${type}_${index}` }));
      const flow = onTab([
        ...CONFIG_NODES,
        ...trials.flatMap(({ id, stored }) => withOwnBus({ ...stored, id, type })),
      ]);
      await red.deploy(flow);
      await show(flow);
      // The editor gathers its questions to the runtime for 100 ms.
      await page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 150)));
      await page.waitForFunction(() => $.active === 0);

      let disagreements, atDeploy;
      const agree = async () => {
        const inEditor = await refusedInEditor(trials.map(({ id }) => id));
        atDeploy = refusedAtDeploy();
        disagreements = trials
          .filter(({ id }) => inEditor.has(id) !== atDeploy.has(id))
          .map(({ id, setting, value }) => ({
            setting,
            value,
            editor: inEditor.get(id),
            deploy: atDeploy.get(id),
          }));
        return disagreements.length === 0;
      };
      // A deploy gives some of its verdicts later. If the wait ends in vain, the assertion says where they differ.
      await until(agree).catch((error) => disagreements ?? Promise.reject(error));
      assert.deepEqual(disagreements, []);

      // A start that is wrong in itself would make the two agree on everything.
      const accepted = new Set(trials.filter(({ id }) => !atDeploy.has(id)).map(({ setting }) => setting));
      const neverAccepted = trials.filter(({ setting }) => !accepted.has(setting));
      assert.deepEqual(
        Object.fromEntries(neverAccepted.map(({ id, setting }) => [setting, atDeploy.get(id)])),
        {},
      );
      assert.ok(
        trials.some(({ id }) => atDeploy.has(id)),
        "no value was refused",
      );
    });
  }

  describe("in the dialog of a bus", () => {
    const input = (key) => page.locator(`#node-config-input-${key}`);
    const isMarked = (key) => input(key).evaluate((field) => field.classList.contains("input-error"));
    const shownRows = () =>
      page
        .locator("[data-setting]:visible")
        .evaluateAll((rows) => rows.map(({ dataset }) => dataset.setting));
    beforeEach(async () => {
      await show(
        onTab([{ id: "bus", type: "can-bus", driver: "slcan", channel: "COM3", bitrate: "250000" }]),
      );
      await editor.open("bus");
    });

    it("mark a wrong value as it is typed, and name it by its label", async () => {
      await input("queueSize").fill("1.5");
      await input("queueSize").blur();
      await until(() => isMarked("queueSize"));
      await editor.done();
      assert.equal(
        await editor.problemsOf("bus"),
        'Wrong “Send queue”. It must be a whole number, not "1.5"',
      );
    });

    it("show the rows and labels of the chosen driver, and drop what it would refuse", async () => {
      const channelLabel = async () => (await page.innerText("label[for=node-config-input-channel]")).trim();
      assert.equal(await channelLabel(), "Port");
      assert.equal(await input("baudRate").getAttribute("placeholder"), "115200");
      await input("driver").selectOption("usb-can-a");
      assert.equal(await input("baudRate").getAttribute("placeholder"), "2000000");
      await input("driver").selectOption("virtual");
      assert.equal(await channelLabel(), "Channel");
      assert.equal(
        (await shownRows()).join(" "),
        "name driver channel receiveOwn listenOnly queueSize maxAge",
      );
      await editor.done();
      const { driver, bitrate } = (await editor.nodes()).find(({ id }) => id === "bus");
      const problems = await editor.problemsOf("bus");
      assert.deepEqual({ driver, bitrate, problems }, { driver: "virtual", bitrate: "", problems: "" });
    });
  });
});
