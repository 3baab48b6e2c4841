const { openEditor } = require("../support/editor");
const { assert, ROOT, VEHICLE } = require("../support/helpers");
const { onTab, secured, startNodeRed } = require("../support/node-red");

const TYPES = Object.keys(require(`${ROOT}/package.json`)["node-red"].nodes);
const shared = { bus: "bus", database: "db" };
const ROWS = [
  {
    message: "EngineStatus",
    cycleTime: "10",
    counter: "Counter",
    algorithm: "crc8",
    checksum: "Checksum",
    polynomial: "0x2F",
    reflect: true,
  },
  { message: "Motion", algorithm: "e2e1", dataId: "0x123", dataIdMode: "nibble" },
];

/** Every node with settings that are not the defaults. */
const SET = [
  {
    id: "bus",
    type: "can-bus",
    name: "car",
    driver: "virtual",
    channel: "x",
    receiveOwn: true,
    queueSize: "50",
    maxAge: "200",
  },
  {
    id: "db",
    type: "can-dbc",
    source: "text",
    text: VEHICLE,
    fileName: "vehicle.dbc",
    encoding: "gbk",
    j1939: "off",
  },
  {
    id: "in",
    type: "can-in",
    bus: "bus",
    filters: [{ id: "100", mask: "700", format: "standard", type: "data" }],
    errorFrames: true,
    stateOutput: true,
    outputs: 2,
    wires: [[], []],
  },
  { id: "out", type: "can-out", bus: "bus" },
  {
    id: "decode",
    type: "can-decode",
    database: "db",
    messages: ["Motion", "Gone"],
    signals: ["BatteryStatus/Charge"],
    output: "signal",
    onChange: true,
    interval: "50",
    labels: "replace",
    units: false,
    outOfRange: true,
    bigints: "bigint",
    wires: [[], []],
  },
  {
    id: "encode",
    type: "can-encode",
    database: "db",
    message: "Motion",
    signal: "Speed",
    values: { Gear: "Drive", Gone: "1" },
    keepLast: true,
    range: "clamp",
    fill: "0xFF",
    wires: [[]],
  },
  {
    id: "cyclic",
    type: "can-cyclic",
    ...shared,
    ecu: "Body",
    messages: [ROWS[0], { message: "BatteryStatus", rotate: true, values: { Charge: "5" } }],
    autostart: false,
    range: "ignore",
    outputs: 0,
  },
  {
    id: "watch",
    type: "can-watch",
    ...shared,
    mode: "monitor",
    ecu: "Body",
    messages: ROWS,
    missingAfter: "5",
    checkRange: false,
    wires: [[]],
  },
  {
    id: "expect",
    type: "can-watch",
    ...shared,
    mode: "expect",
    signal: "Motion/Gear",
    operator: "<=",
    value: "Drive",
    tolerance: "1",
    timeout: "20",
    inputs: 1,
    outputs: 2,
    wires: [[], []],
  },
  {
    id: "replay",
    type: "can-replay",
    file: "a.blf",
    bus: "bus",
    channel: "1",
    speed: "2",
    loop: true,
    allowFilename: true,
    folder: "logs",
    wires: [[], []],
  },
  {
    id: "record",
    type: "can-record",
    file: "a.asc",
    format: "asc",
    channel: "2",
    maxSize: "10",
    autostart: false,
    wires: [[]],
  },
  {
    id: "convert",
    type: "can-convert",
    action: "format",
    format: "qt-stream",
    stream: true,
    endian: "little",
    streamVersion: "12",
    frameVersion: "1",
    wires: [[]],
  },
  {
    id: "modbus",
    type: "modbus-pdu",
    action: "build",
    kind: "response",
    framing: "rtu",
    unitId: "9",
    wires: [[]],
  },
];
/** As someone might write them by hand, and what saving must make of the settings that they leave out. */
const BARE = [
  [
    { id: "bareDecode", type: "can-decode", database: "db", wires: [[], []] },
    { units: true, labels: "beside", output: "message" },
  ],
  [
    { id: "bareDb", type: "can-dbc", files: ["a.dbc"] },
    { source: "file", reload: true, files: ["a.dbc"] },
  ],
  [
    { id: "bareCyclic", type: "can-cyclic", database: "db", messages: ["Motion"], wires: [[]] },
    { autostart: true, messages: [{ message: "Motion" }], wires: [[]] },
  ],
];

describe("every dialog, behind adminAuth and another httpAdminRoot", () => {
  let red, editor;
  before(async () => {
    red = await startNodeRed({ flow: onTab([...SET, ...BARE.map(([node]) => node)]), settings: secured() });
    editor = await openEditor(red, { login: "writer" });
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual(editor.problems, []));

  for (const [{ id, type }, expected] of [...SET.map((node) => [node, node]), ...BARE]) {
    it(`${id} keeps its settings`, async () => {
      const { page } = editor;
      await editor.open(id);
      await page.locator("#can-database-problem", { hasText: "Reading" }).waitFor({ state: "hidden" });
      for (const details of await page.locator(".can-row-head button:visible").all()) await details.click();
      assert.doesNotMatch(
        await page.innerText(`#${type}-form`),
        /\b(?!msg)[a-z]+\.[a-z]+[A-Z]\w+|\blabel\.|node-red-contrib|__/,
        "a text is missing from the catalogue",
      );
      await editor.screenshot(`dialog-${id}`, ".red-ui-tray");
      await editor.done();
      const saved = (await editor.nodes()).find((node) => node.id === id);
      assert.deepEqual(saved, { ...saved, ...expected });
      assert.ok(await page.evaluate((nodeId) => RED.nodes.node(nodeId).valid, id));
    });
  }

  it("has help, an icon and port labels for every node", async () => {
    assert.deepEqual(
      TYPES.filter((type) => !SET.some((node) => node.type === type)),
      [],
    );
    for (const { id } of SET) {
      const facts = await editor.page.evaluate(async (nodeId) => {
        const node = RED.nodes.node(nodeId);
        const labels = ["input", "output"].flatMap((side) =>
          Array.from({ length: node[`${side}s`] ?? 0 }, (_, port) =>
            node._def[`${side}Labels`].call(node, port),
          ),
        );
        const icon = await (await fetch(`icons/node-red-contrib-can-dbc/${node._def.icon}`)).text();
        return { labels, icon, help: RED.nodes.getNodeHelp(node.type) };
      }, id);
      assert.match(facts.help, /<h3>Details<\/h3>/);
      assert.match(facts.icon, /stroke-linecap="round"/);
      for (const label of facts.labels) assert.doesNotMatch(label, /^$|port\.|format\./);
    }
    await editor.screenshot("all-nodes");
  });
});
