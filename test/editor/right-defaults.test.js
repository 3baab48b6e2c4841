const { openEditor } = require("../support/editor");
const { assert, EXAMPLES, exampleFlow, until } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");

const signal = (name, more) => ({ name, startBit: 0, bitLength: 16, endian: "little", ...more });
const MESSAGE = {
  name: "Battery",
  id: 0x100,
  size: 8,
  signals: [
    signal("Current", { format: "signed", factor: 0.1 }),
    signal("Temperature", { format: "unsigned", bitLength: 8, startBit: 16, offset: -40 }),
    signal("Voltage", { format: "unsigned", startBit: 24, factor: 0.1, min: 0, max: 1000 }),
  ],
};

describe("dialogs in a window of 1024 px", () => {
  let red, editor, page;
  before(async () => {
    const flow = onTab([
      { id: "bus", type: "can-bus", driver: "virtual", channel: "vehicle", receiveOwn: true },
      { id: "db", type: "can-dbc", source: "text", text: JSON.stringify({ messages: [MESSAGE] }) },
      { id: "in", type: "can-in", bus: "bus", filters: [{ id: "110" }] },
    ]);
    red = await startNodeRed({ flow });
    ({ page } = editor = await openEditor(red, { viewport: { width: 1024, height: 768 } }));
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual(editor.problems, []));

  const stored = async (wanted) => (await editor.nodes()).find(({ id }) => id === wanted);

  it("give a bus its channel back when its driver is changed back", async () => {
    const field = (name) => page.locator(`#node-config-input-${name}`);
    const choose = async (driver) => {
      await field("driver").selectOption(driver);
      return {
        channel: await field("channel").inputValue(),
        receiveOwn: await field("receiveOwn").isChecked(),
      };
    };
    await editor.open("bus");
    assert.deepEqual(await choose("socketcan"), { channel: "", receiveOwn: false });
    await field("channel").fill("can1");
    assert.equal((await choose("ethernet")).channel, "");
    assert.equal((await choose("socketcan")).channel, "can1");
    await choose("virtual");
    await editor.done();
    const { channel, receiveOwn } = await stored("bus");
    assert.deepEqual({ channel, receiveOwn }, { channel: "vehicle", receiveOwn: true });
  });

  it("do not save a filter that was added and left blank", async () => {
    await editor.open("in");
    for (let count = 0; count < 2; count++) await page.click(".red-ui-editableList-addButton");
    await page.locator('[data-field="type"]').last().selectOption("remote");
    await editor.done();
    assert.deepEqual((await stored("in")).filters, [{ id: "110" }, { type: "remote" }]);
  });

  it("give a node that reads frames the only bus, until frames are wired to it", async () => {
    const decode = await editor.drop("can-decode", 380, 200);
    const snapshot = await editor.drop("can-snapshot", 380, 260);
    const buses = async () => ({
      decode: (await stored(decode)).bus,
      snapshot: (await stored(snapshot)).bus,
    });
    await editor.wire(await editor.drop("inject", 120, 260), snapshot);
    assert.deepEqual(await buses(), { decode: "bus", snapshot: "bus" });
    for (const id of [decode, snapshot]) await editor.wire("in", id);
    await editor.open(decode);
    await editor.done();
    assert.deepEqual(await buses(), { decode: "", snapshot: "" });
  });

  it("offer a register that holds the signal, and warn of one that does not", async () => {
    const input = (name) => page.locator(`.can-register [data-field=${name}]`);
    const typeFor = async (name, scale) => {
      await input("signal").selectOption(name);
      await input("scale").fill(scale);
      return input("type").inputValue();
    };
    await editor.open(await editor.drop("modbus-map", 300, 330));
    await input("message").selectOption("Battery");
    assert.deepEqual(
      {
        signed: await typeFor("Current", ""),
        withOffset: await typeFor("Temperature", ""),
        positive: await typeFor("Voltage", "10"),
        large: await typeFor("Voltage", "100"),
      },
      { signed: "int16", withOffset: "int16", positive: "uint16", large: "uint32" },
    );
    await input("type").selectOption("uint16");
    assert.equal(await typeFor("Current", ""), "uint16");
    await page.getByText("This type cannot hold all").waitFor();
    await editor.screenshot("modbus-fit");
    await editor.done();
  });

  it("fit, with every row in sight", async () => {
    const types = Object.keys(require("../../package.json")["node-red"].nodes);
    const all = EXAMPLES.flatMap(exampleFlow);
    const tooWide = [];
    for (const type of types) {
      const [fullest] = all
        .filter((node) => node.type === type)
        .sort((a, b) => JSON.stringify(b).length - JSON.stringify(a).length);
      const configs = all.filter(({ id }) => id === fullest.bus || id === fullest.database);
      const nodes = [...configs, { ...fullest, ...(fullest.z && { z: "tab", wires: [] }) }];
      await page.evaluate((given) => RED.nodes.import(given.filter(({ id }) => !RED.nodes.node(id))), nodes);
      await editor.open(fullest.id);
      const overhang = () =>
        page.locator(".red-ui-tray").evaluate((tray) => {
          const body = tray.querySelector(".red-ui-tray-body-wrapper");
          const edge = body.getBoundingClientRect().right;
          const parts = [...tray.querySelectorAll(".can-form :is(input, select, button, label, textarea)")];
          const beyond = parts.map((part) => part.getBoundingClientRect().right - edge);
          return Math.max(-tray.getBoundingClientRect().left, body.scrollWidth - body.clientWidth, ...beyond);
        });
      await until(async () => (await overhang()) <= 1, "room", 2000).catch(async () =>
        tooWide.push({ type, px: await overhang() }),
      );
      await editor.screenshot(`narrow-${type}`);
      await page.locator("#node-dialog-cancel, #node-config-dialog-cancel").click();
      await page.waitForSelector(".red-ui-tray", { state: "detached" });
    }
    assert.deepEqual(tooWide, []);
  });
});
