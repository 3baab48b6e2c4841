const { openEditor } = require("../support/editor");
const { assert, tempFile, until, VEHICLE } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");

const MANY = Array.from({ length: 331 }, (_, index) => `BO_ ${index} Message${index}: 8 X`).join("\n");
const shared = { bus: "bus", database: "db" };
const cyclic = (row) => ({
  type: "can-cyclic",
  ...shared,
  messages: [{ message: "Motion", ...row }],
  outputs: 0,
});
const RENAMED = {
  message: "OldEngine",
  cycleTime: "10",
  counter: "Counter",
  algorithm: "xor",
  checksum: "Checksum",
  values: { EngineSpeed: "800" },
};
const FAULTY = {
  checksum: [cyclic({ algorithm: "crc8" }), /^Missing “Checksum signal”/],
  cycle: [cyclic({ cycleTime: "fast" }), /^Wrong “Cycle time”/],
  start: [cyclic({ values: { Speed: "999" } }), /^Out of range: Speed/],
  renamed: [cyclic(RENAMED), /^Unknown message/],
  plain: [
    { type: "can-cyclic", bus: "bus", frames: [{ id: "305", data: "0", cycleTime: "10" }] },
    /^Wrong “Bytes” of frame 1/,
  ],
  encode: [
    { type: "can-encode", database: "db", message: "Motion", values: { Speed: "999" } },
    /^Out of range: Speed/,
  ],
  decode: [{ type: "can-decode", database: "db", signals: ["Motion/Gone"] }, /^Unknown signal/],
  expect: [
    { type: "can-watch", ...shared, mode: "expect", signal: "Motion/Gear", value: "Fly" },
    /^Wrong value: Gear/,
  ],
};

/** A subflow with a bus of its own, whose database's path is a variable of each use. */
const subflowWith = (file) => [
  {
    id: "sub",
    type: "subflow",
    name: "Machine",
    in: [],
    out: [],
    env: [{ name: "FILE", type: "str", value: "missing.dbc" }],
  },
  { id: "inner", type: "can-bus", z: "sub", name: "own", channel: "machine" },
  { id: "innerDb", type: "can-dbc", z: "sub", files: ["${FILE}"] },
  {
    id: "innerCyclic",
    type: "can-cyclic",
    z: "sub",
    bus: "inner",
    database: "innerDb",
    ecu: "Engine",
    x: 100,
    y: 100,
    wires: [],
  },
  {
    id: "use",
    type: "subflow:sub",
    z: "tab",
    name: "left",
    env: [{ name: "FILE", type: "str", value: file }],
    x: 600,
    y: 100,
    wires: [],
  },
];

describe("what the editor knows before a deploy", () => {
  let red, editor, page;
  before(async () => {
    const file = tempFile("car.dbc", VEHICLE);
    const flow = onTab([
      { id: "bus", type: "can-bus" },
      { id: "db", type: "can-dbc", source: "text", text: VEHICLE },
      { id: "many", type: "can-dbc", source: "text", text: MANY },
      { id: "byVariable", type: "can-dbc", files: ["${CAR_DBC}"] },
      { id: "good", ...cyclic({}) },
      { id: "picker", type: "can-encode", database: "many", wires: [[]] },
      ...Object.entries(FAULTY).map(([id, [node]]) => ({ id, ...node })),
    ]);
    red = await startNodeRed({ flow: [...flow, ...subflowWith(file)], env: { CAR_DBC: file } });
    ({ page } = editor = await openEditor(red));
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual(editor.problems, []));

  it("marks each setting that will fail, and names the cause first", async () => {
    for (const [id, [, cause]] of Object.entries(FAULTY)) {
      assert.match(await until(() => editor.problemsOf(id), `a problem of ${id}`), cause);
      await editor.shape(id).locator(".red-ui-flow-node-error").waitFor();
    }
    assert.deepEqual([await editor.problemsOf("good"), await editor.problemsOf("innerCyclic")], ["", ""]);
  });

  it("keeps a row's settings when its renamed message is picked, and drops the mark", async () => {
    await editor.open("renamed");
    await page.locator(".can-deploy-problem", { hasText: "OldEngine" }).waitFor();
    await page.selectOption("select[name=message]", "EngineStatus");
    await editor.done();
    assert.deepEqual((await editor.nodes()).find(({ id }) => id === "renamed").messages, [
      { ...RENAMED, message: "EngineStatus" },
    ]);
    await until(async () => (await editor.problemsOf("renamed")) === "");
  });

  it("marks a node when its database loses a name", async () => {
    await editor.open("db");
    await page.fill("#can-text", VEHICLE.replace(" Motion:", " Moving:"));
    await editor.done();
    assert.match(await until(() => editor.problemsOf("good")), /Did you mean "Moving"/);
  });

  it("searches a long list", async () => {
    await editor.open("picker");
    await until(async () => (await page.locator("#node-input-message option").count()) > 331);
    await page.click("#node-input-message");
    await page.keyboard.type("age32");
    await editor.screenshot("search");
    assert.equal(await page.locator(".can-search [role=option]").count(), 11);
    for (const key of ["ArrowDown", "Enter"]) await page.keyboard.press(key);
    await editor.done();
    assert.equal((await editor.nodes()).find(({ id }) => id === "picker").message, "Message320");
  });

  it("reads a path that is a variable, of the process or of a subflow", async () => {
    for (const id of ["byVariable", "innerDb"]) {
      await editor.open(id);
      await page.click("#can-file > details > summary");
      const answered = page.waitForResponse((response) =>
        response.request().postData()?.includes('"j1939":"off"'),
      );
      await page.selectOption("#node-config-input-j1939", "off");
      assert.equal((await (await answered).json()).messages?.length, 5);
      await editor.done();
    }
  });

  it("monitors a bus inside a subflow", async () => {
    await editor.showMonitor();
    await page.selectOption(".can-monitor-bus", { label: "left / own" });
    await page.selectOption(".can-monitor-database", "use-innerDb");
    await page.locator(".can-monitor-row", { hasText: "EngineStatus" }).waitFor();
  });

  it("starts a new bus on the machine's interface, which does not hear itself", async () => {
    const channels = [{ channel: "vcan0" }, { channel: "can1" }];
    await page.route("**/can-dbc/channels", (route) => route.fulfill({ json: { channels } }));
    await page.evaluate(() => RED.editor.editConfig("", "can-bus", "_ADD_"));
    await editor.settle("#can-bus-form");
    await until(async () => (await page.inputValue("#node-config-input-channel")) === "can1");
    await editor.done();
    const { driver, receiveOwn } = (await editor.nodes()).find(({ channel }) => channel === "can1");
    assert.deepEqual([driver, receiveOwn], ["socketcan", false]);
  });
});
