const { openEditor } = require("../support/editor");
const { assert, until, VEHICLE } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");
const { startWire } = require("../support/wire");

describe("the editor, with a bus in an engine", () => {
  let red, editor, wire;
  before(async () => {
    wire = await startWire();
    const flow = onTab([
      { id: "bus", type: "can-bus", name: "machine", ...wire.settings },
      { id: "db", type: "can-dbc", source: "text", text: VEHICLE },
      { id: "in", type: "can-in", bus: "bus" },
      { id: "cyclic", type: "can-cyclic", bus: "bus", database: "db", messages: ["Motion"] },
    ]);
    red = await startNodeRed({ flow });
    editor = await openEditor(red);
  });
  after(async () => {
    await editor?.close();
    await red?.stop();
    wire.close();
  });

  it("shows what the engine sends, and never claims that nothing was dropped", async () => {
    const { page } = editor;
    const footer = () => page.textContent(".can-monitor-footer");
    await editor.showMonitor();
    await page.locator(".can-monitor-row", { hasText: "Motion" }).getByText("tx").waitFor();
    assert.match(await footer(), /drops not counted/);
    await wire.send([0x800, "00"]);
    await until(async () => /dropped at least 1, others not counted/.test(await footer()));
    await editor.screenshot("monitor-engine");
  });

  it("offers the engine's settings only for a driver that has one, and stores them", async () => {
    const { page } = editor;
    const limit = page.locator("#node-config-input-stallLimit");
    await editor.open("bus");
    await page.selectOption("#node-config-input-driver", "virtual");
    assert.equal(await limit.isVisible(), false);
    await page.selectOption("#node-config-input-driver", "virtualcan");
    await editor.screenshot("can-bus-engine", ".red-ui-tray");
    await limit.fill("750");
    await editor.done();
    const { stallLimit, backlog } = (await editor.nodes()).find(({ id }) => id === "bus");
    assert.deepEqual([stallLimit, backlog, editor.problems], ["750", "", []]);
  });

  it("asks what to do on an input timeout once there is one, and then obeys that", async () => {
    const { page } = editor;
    const action = page.locator("#node-input-onTimeout");
    await editor.open("cyclic");
    assert.equal(await action.isVisible(), false);
    await page.fill("#node-input-inputTimeout", "200");
    assert.equal(await action.inputValue(), "stop");
    await action.selectOption("defaults");
    await editor.screenshot("can-cyclic-timeout", ".red-ui-tray");
    await editor.done();
    await editor.deploy();
    await red.status("cyclic", /input timed out/);
    assert.match(red.debug("errors").at(-1).error.message, /200 ms .* start values are sent/);
  });
});
