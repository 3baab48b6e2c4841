const { openEditor } = require("../support/editor");
const { assert, ROOT, until, VEHICLE } = require("../support/helpers");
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
    notAvailable: "omit",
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
    id: "reassemble",
    type: "can-reassemble",
    protocol: "isotp",
    ids: "612, 6F1",
    addressByte: true,
    maxSize: "4095",
    wires: [[], []],
  },
  {
    id: "j1939",
    type: "can-j1939",
    bus: "bus",
    address: "249",
    keepAddress: true,
    j1939Name: "200C810001200001",
    receive: "own",
    requests: [{ pgn: "DM2", destination: "0", interval: "5000" }, { pgn: 65260 }],
    answers: "65242",
    nmea2000: true,
    fastPgns: "130000",
    wires: [[], [], []],
  },
  {
    id: "isotp",
    type: "can-isotp",
    bus: "bus",
    txId: "6F1",
    rxId: "612",
    functionalId: "6DF",
    addressing: "extended",
    txAddress: "12",
    rxAddress: "F1",
    padding: "AA",
    blockSize: "4",
    stMin: "0.5",
    fd: true,
    frameSize: "32",
    brs: true,
    maxWait: "500",
    wires: [[]],
  },
  {
    id: "diagnose",
    type: "can-diagnose",
    bus: "bus",
    txId: "7E4",
    testerPresent: true,
    timeout: "200",
    padding: "none",
    requests: [
      { service: "currentData", pid: "engineSpeed" },
      { service: "readData", did: [0x101, 0x102], lengths: { "0101": 2 } },
      { service: "routineControl", action: "start", routine: "0203" },
      { service: "vin" },
    ],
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
  { id: "direct", type: "can-decode", ...shared, deadband: "0.5, Speed=2", wires: [[], []] },
  {
    id: "snapshot",
    type: "can-snapshot",
    ...shared,
    signals: ["Motion/Speed"],
    interval: "",
    output: "signal",
    names: "signal",
    topic: "a",
    statistics: true,
    labels: true,
    staleAfter: "0",
    source: "3",
    wires: [[]],
  },
  {
    id: "map",
    type: "modbus-map",
    ...shared,
    registers: [
      { signal: "Motion/Speed", address: "0", type: "int32", wordOrder: "low-first", scale: "100" },
      { signal: "Brightness", address: 7, writable: true },
    ],
    sendWrites: true,
    listen: false,
    unitId: "3",
    outputs: 2,
    wires: [[], []],
  },
  {
    id: "report",
    type: "can-report",
    name: "Gears",
    steps: ["Motion/Gear <= Drive", "<b>gone</b>"],
    end: "message",
    wires: [[], [], []],
  },
];
/** As someone might write them by hand, and what saving must make of the settings that they leave out. */
const BARE = [
  [
    { id: "bareBus", type: "can-bus" },
    { channel: "", receiveOwn: false },
  ],
  [
    { id: "bareDecode", type: "can-decode", database: "db", wires: [[], []] },
    { units: true, labels: "beside", output: "message", notAvailable: "keep", frame: "object" },
  ],
  [
    {
      id: "bareIsotp",
      type: "can-isotp",
      bus: "bus",
      txId: 0x701,
      rxId: 0x709,
      txAddress: 0x99,
      padding: 0x55,
      wires: [[]],
    },
    { txId: "701", rxId: "709", addressing: "extended", txAddress: "99", rxAddress: "99", padding: "55" },
  ],
  [
    {
      id: "bareDiagnose",
      type: "can-diagnose",
      bus: "bus",
      requests: ["22F190", { pid: 13 }],
      wires: [[], []],
    },
    {
      txId: "",
      requests: [
        { service: "raw", data: "22F190" },
        { service: "currentData", pid: 13 },
      ],
    },
  ],
  [
    {
      id: "bareDeadband",
      type: "can-decode",
      database: "db",
      deadband: { Speed: 2, Gear: 0 },
      wires: [[], []],
    },
    { deadband: "Speed=2, Gear=0", bus: "" },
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

/** These keep names that the database does not have. */
const LACKING = { decode: /"Gone"/, encode: /"Gone"/ };

describe("every dialog, behind adminAuth and another httpAdminRoot", () => {
  let red, editor;
  before(async () => {
    red = await startNodeRed({ flow: onTab([...SET, ...BARE.map(([node]) => node)]), settings: secured() });
    editor = await openEditor(red, { login: "writer", viewport: { width: 1400, height: 1100 } });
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
      await until(async () => (LACKING[id] ?? /^$/).test(await editor.problemsOf(id)), "the right verdict");
    });
  }

  it("has the six basic nodes first in the palette", async () => {
    const types = await editor.page.$$eval(".red-ui-palette-node", (all) =>
      all.map(({ dataset }) => dataset.paletteType),
    );
    assert.deepEqual(
      types.filter((type) => TYPES.includes(type)).slice(0, 7),
      ["in", "out", "decode", "encode", "cyclic", "watch", "reassemble"].map((name) => `can-${name}`),
    );
  });

  it("offers diagnostic requests by name, and chooses nothing that changes an ECU", async () => {
    const { page } = editor;
    const problems = () => page.evaluate(() => RED.nodes.node("bareDiagnose").validationErrors.join());
    await editor.open("bareDiagnose");
    await page.locator(".can-service").first().selectOption({ label: "Reset the ECU (11)" });
    await page.locator("[data-field=pid]").selectOption({ label: "Coolant temperature, °C (05)" });
    await editor.done();
    assert.match(await problems(), /Missing “Type” of request 1/);
    await editor.open("bareDiagnose");
    await page.locator("[data-field=type]").selectOption({ label: "Soft reset" });
    await page.fill("#node-input-interval", "100");
    assert.equal(await page.getAttribute("#node-input-rxId", "placeholder"), "all ECUs");
    await editor.done();
    assert.match(await problems(), /Wrong request 1. ecuReset changes the ECU/);
    assert.deepEqual((await editor.nodes()).find(({ id }) => id === "bareDiagnose").requests, [
      { service: "ecuReset", type: "soft" },
      { service: "currentData", pid: "coolantTemperature" },
    ]);
  });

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
