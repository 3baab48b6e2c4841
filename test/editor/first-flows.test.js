const fs = require("node:fs");
const { openEditor } = require("../support/editor");
const { assert, exampleFile, parseDbc } = require("../support/helpers");
const { startNodeRed } = require("../support/node-red");
const { startWire } = require("../support/wire");

describe("from an empty flow, accepting every default", () => {
  let red, editor, page;
  beforeEach(async () => {
    red = await startNodeRed();
    ({ page } = editor = await openEditor(red));
  });
  afterEach(async () => {
    await Promise.all([editor?.close(), red?.stop()]);
    assert.deepEqual(editor.problems, []);
  });

  async function edit(id) {
    await editor.shape(id).dblclick({ delay: 30 });
    await editor.settle(".can-form");
  }
  async function add(setting, type) {
    await page.click(`#node-input-btn-${setting}-add`);
    await editor.settle(`#${type}-form`);
  }
  async function upload(button, file) {
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.click(button)]);
    await chooser.setFiles(exampleFile(file));
  }
  const field = (name, index = 0) => page.locator(`.red-ui-tray [data-field=${name}]`).nth(index);

  it("to the decoded values of an uploaded log and DBC, in 15 actions", async () => {
    let replay, decode, debug;
    const actions = [
      async () => (replay = await editor.drop("can-replay", 200, 100)),
      async () => (decode = await editor.drop("can-decode", 450, 100)),
      async () => (debug = await editor.drop("debug", 700, 100)),
      () => editor.wire(replay, decode),
      () => editor.wire(decode, debug),
      () => edit(replay),
      () => upload("#can-upload", "vehicle.log").then(() => page.getByText("It is stored").waitFor()),
      () => editor.done(),
      () => edit(decode),
      () => add("database", "can-dbc"),
      () => upload("#can-choose-file", "vehicle.dbc").then(() => page.getByText("5 messages").waitFor()),
      () => editor.done(),
      () => editor.done(),
      () => editor.deploy(),
      () =>
        editor
          .shape(replay)
          .locator(".red-ui-flow-node-button-button")
          .click({ position: { x: 5, y: 8 } }),
    ];
    for (const action of actions) await action();
    const { payload, frame, timestamp } = await red.until(() =>
      red.debug("debug 1").find(({ topic }) => topic === "Motion"),
    );
    assert.deepEqual(
      [typeof payload.Speed, frame.slice(0, 4), typeof timestamp],
      ["number", "110#", "number"],
    );
    await editor.screenshot("first-flow");
  });

  it("to frames on one virtual bus, which says that it is virtual", async () => {
    const cyclic = await editor.drop("can-cyclic", 200, 100);
    const input = await editor.drop("can-in", 200, 200);
    await edit(cyclic);
    await add("bus", "can-bus");
    await editor.done();
    await field("id").fill("123");
    await editor.done();
    await edit(input);
    await editor.done();
    const later = await editor.drop("can-out", 500, 100);
    const nodes = await editor.nodes();
    assert.equal(nodes.find(({ id }) => id === later).bus, nodes.find(({ type }) => type === "can-bus").id);
    await editor.deploy();
    await red.status(input, /^virtual, rx \d+$/);
  });

  it("to a signal with a range, on some pages of a selector that is then renamed", async () => {
    await edit(await editor.drop("can-decode", 450, 100));
    await add("database", "can-dbc");
    await page.getByRole("button", { name: "Own signals" }).click();
    await page.getByRole("button", { name: "Add a message" }).click();
    await page.keyboard.type("0x300");
    for (const name of ["Page", "Level"]) {
      await page.getByRole("button", { name: "Add a signal" }).click();
      await page.keyboard.type(name);
    }
    await page.getByLabel("Range, labels, multiplexer and key").nth(1).click();
    await field("min", 1).fill("10");
    await field("max", 1).fill("200");
    await field("selector", 1).selectOption("Page");
    await field("pages", 1).fill("1, 4 to 7");
    await page.locator(".can-own-signal [data-field=name]").first().fill("Kind");
    await editor.screenshot("own-multiplexer", ".red-ui-tray");
    const [download] = await Promise.all([page.waitForEvent("download"), page.click("#can-export")]);
    const [{ signals }] = parseDbc(fs.readFileSync(await download.path())).messages;
    const { min, max, multiplex } = signals.find(({ name }) => name === "Level");
    assert.deepEqual([min, max, JSON.stringify(multiplex)], [10, 200, '{"Kind":[[1,1],[4,7]]}']);
  });

  it("to live values and a cyclic answer from a maker's table, with no JSON typed", async () => {
    const wire = await startWire();
    const battery = setInterval(() => wire.send([0x356, "C01483FF0000"]), 100);
    try {
      const input = await editor.drop("can-in", 150, 100);
      const decode = await editor.drop("can-decode", 450, 100);
      const debug = await editor.drop("debug", 700, 100);
      await editor.wire(input, decode);
      await editor.wire(decode, debug);
      await edit(input);
      await add("bus", "can-bus");
      await page.selectOption("#node-config-input-driver", "virtualcan");
      await page.fill("#node-config-input-channel", wire.settings.channel);
      await editor.done();
      await editor.done();

      await edit(decode);
      await add("database", "can-dbc");
      await page.getByRole("button", { name: "Own signals" }).click();
      await page.getByRole("button", { name: "Add a message" }).click();
      await page.keyboard.type("0x356");
      await field("size").fill("6");
      for (const [index, [name, factor, unit]] of [
        ["Voltage", "0.01", "V"],
        ["Current", "0,1", "A"],
      ].entries()) {
        await page.getByRole("button", { name: "Add a signal" }).click();
        await page.keyboard.type(name);
        if (index === 0) await field("type").selectOption("int16");
        await field("factor", index).fill(factor);
        await field("unit", index).fill(unit);
      }
      assert.deepEqual(
        [await field("byte", 1).inputValue(), await field("type", 1).inputValue()],
        ["2", "int16"],
      );
      await page.getByLabel("Pasted frame").fill("10 27 0A 00 00 00");
      await page.locator(".can-own-value", { hasText: "100.00 V" }).waitFor();
      await editor.done();
      await editor.done();

      await edit(await editor.drop("can-cyclic", 200, 250));
      await page.selectOption("#node-input-bus", { index: 0 });
      await page.selectOption("#node-input-kind", "frames");
      await field("id").fill("305");
      await editor.screenshot("cyclic-frames", ".red-ui-tray");
      await editor.done();
      await editor.deploy();
      assert.deepEqual((await red.take("debug 1"))[0].payload, { Voltage: 53.12, Current: -12.5 });
      assert.deepEqual(await wire.more(2), Array(2).fill({ id: 0x305, data: Buffer.alloc(8) }));

      await editor.open((await editor.nodes()).find(({ type }) => type === "can-dbc").id);
      await page.locator(".can-own-value", { hasText: "-12.5 A" }).waitFor();
      await editor.screenshot("own-signals");
      const [download] = await Promise.all([page.waitForEvent("download"), page.click("#can-export")]);
      const [{ id, signals }] = parseDbc(fs.readFileSync(await download.path())).messages;
      assert.deepEqual(
        [id, signals.map(({ name, startBit }) => `${name} ${startBit}`)],
        [0x356, ["Voltage 0", "Current 16"]],
      );
    } finally {
      clearInterval(battery);
      wire.close();
    }
  });
});
