const { openEditor } = require("../support/editor");
const { assert, exampleFlow, ROOT, VEHICLE } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");

const { comparableSettings } = require(`${ROOT}/dist/nodes/runtime/comparable-settings`);

const KEPT_TYPES = ["can-bus", "can-cyclic", "can-isotp", "can-diagnose", "can-j1939"];
const ROW = {
  message: "EngineStatus",
  cycleTime: 20,
  counter: "Counter",
  algorithm: "crc8",
  checksum: "Checksum",
  values: { EngineSpeed: 900 },
};

/** As a person or a program writes them: with numbers, and without the defaults. */
const WRITTEN = onTab([
  { id: "bus", type: "can-bus", driver: "virtual", channel: "written", maxAge: 500 },
  { id: "serial", type: "can-bus", driver: "slcan", channel: "/dev/unused", bitrate: 500000 },
  { id: "db", type: "can-dbc", source: "text", text: VEHICLE },
  {
    id: "rows",
    type: "can-cyclic",
    bus: "bus",
    database: "db",
    messages: ["Motion", ROW],
    inputTimeout: 60000,
  },
  { id: "plain", type: "can-cyclic", bus: "bus", frames: [{ id: "305", data: "00 01", cycleTime: 1000 }] },
  { id: "isotp", type: "can-isotp", bus: "bus", txId: "7E0", blockSize: 8 },
  { id: "diagnose", type: "can-diagnose", bus: "bus", testerPresent: true },
  { id: "j1939", type: "can-j1939", bus: "bus", address: 130 },
]);

describe("a look into a dialog", () => {
  for (const [title, flow] of [
    ["a written flow", WRITTEN],
    ...["Counters, checksums and faults", "J1939", "OBD-II"].map((name) => [name, exampleFlow(name)]),
  ]) {
    it(`is no change that would interrupt a bus, in ${title}`, async () => {
      const red = await startNodeRed({ flow });
      const editor = await openEditor(red);
      const settingsOf = (nodes) =>
        Object.fromEntries(
          nodes
            .filter(({ type }) => KEPT_TYPES.includes(type))
            .map((node) => [node.id, comparableSettings(node)]),
        );
      try {
        for (const id of Object.keys(settingsOf(flow))) await editor.open(id).then(editor.done);
        assert.deepEqual(settingsOf(await editor.nodes()), settingsOf(flow));
      } finally {
        await Promise.all([editor.close(), red.stop()]);
      }
    });
  }
});
