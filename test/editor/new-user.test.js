const { openEditor } = require("../support/editor");
const { assert, exampleFile, sleep, until, VEHICLE } = require("../support/helpers");
const { startNodeRed } = require("../support/node-red");

describe("a new user's path through the editor", () => {
  let red, editor, page;
  const idOf = async (type) => (await editor.nodes()).find((node) => node.type === type).id;
  before(async () => {
    red = await startNodeRed();
    ({ page } = editor = await openEditor(red));
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual(editor.problems, []));

  it("imports the demo from the examples", async () => {
    await page.evaluate(() => RED.actions.invoke("core:show-examples-import-dialog"));
    const examples = page.locator("#red-ui-clipboard-dialog-import-tab-examples");
    await editor.settle("#red-ui-clipboard-dialog-import-tab-examples >> text=node-red-contrib-can-dbc");
    await examples.getByText("node-red-contrib-can-dbc").click();
    await examples.getByText("Vehicle demo").click();
    await page.click("#red-ui-clipboard-dialog-ok");
    await page.click('.red-ui-tab:has-text("Vehicle demo")');
    await page.locator(".red-ui-flow-node-group", { hasText: "decode Motion" }).waitFor();
  });

  it("uploads a DBC from a node's dialog, and picks from it before any deploy", async () => {
    await sleep(500);
    await page.locator(".red-ui-flow-node-group", { hasText: "decode Motion" }).dblclick({ delay: 30 });
    await editor.settle("#can-decode-form");
    await page.click("#node-input-btn-database-add");
    await editor.settle("#can-dbc-form");
    await page.setInputFiles("#can-file-picker", exampleFile("vehicle.dbc"));
    await page.getByText("5 messages · 16 signals · 4 nodes").waitFor();
    await page.fill("#node-config-input-name", "uploaded");
    await editor.done();

    await page.locator(".can-chip", { hasText: "Motion" }).getByLabel("Remove").click();
    await page.getByLabel("EngineStatus", { exact: true }).check();
    await page.fill("#can-picker input[type=text]", "volt");
    await page.getByLabel("Voltage", { exact: true }).check();
    await page.fill("#can-trial-frame", "can0  110   [4]  13 88 6F FF");
    await page.locator("#can-trial-result").getByText("3 (Drive)").waitFor();
    await editor.screenshot("decode-picking", ".red-ui-tray");
    await editor.done();
    const { messages, signals } = (await editor.nodes()).find(({ type }) => type === "can-decode");
    assert.deepEqual([messages, signals], [["EngineStatus"], ["BatteryStatus/Voltage"]]);
  });

  it("deploys, and gets what was picked", async () => {
    await editor.deploy();
    await red.until(() => new Set(red.debug("signals").map(({ topic }) => topic)).size === 2);
    assert.deepEqual(red.debug("signals").find(({ topic }) => topic === "BatteryStatus").payload, {
      Voltage: 12.6,
    });
  });

  it("watches values move in the monitor, which filters, pauses, and asks nothing while hidden", async () => {
    let requests = 0;
    page.on("request", (request) => request.url().includes("can-dbc/monitor") && requests++);
    await sleep(600);
    assert.equal(requests, 0);
    const start = performance.now();
    await editor.showMonitor();
    await page.selectOption(".can-monitor-bus", { label: "gateway" });
    const motion = page.locator(".can-monitor-row", { hasText: "Motion" });
    await motion.locator(".can-monitor-summary").click();
    await page
      .locator(".can-monitor-row", { hasText: "BatteryStatus" })
      .locator(".can-monitor-summary")
      .click();
    const speed = motion.locator(".can-value").first();
    const seen = new Set();
    await until(async () => seen.add(await speed.textContent()).size > 12);
    assert.match([...seen][0], /^[\d.]+ km\/h$/);
    await motion.locator(".can-changed").first().waitFor();
    await page.locator(".can-monitor-values").getByText("CellTemp").waitFor();
    assert.match(
      await page.textContent(".can-monitor-footer"),
      /connected.*load ≈ \d\.\d%.*errors 0 · dropped 0/,
    );
    assert.ok(requests <= (performance.now() - start) / 100);
    await editor.screenshot("monitor");

    await page.fill(".can-monitor-bar input", "engine");
    assert.equal(await page.locator(".can-monitor-row:visible").count(), 1);
    await page.click(".can-monitor-pause");
    const paused = await page.textContent(".can-monitor-list");
    await sleep(600);
    assert.equal(await page.textContent(".can-monitor-list"), paused);

    await page.evaluate(() => RED.sidebar.show("info"));
    await sleep(600);
    requests = 0;
    await sleep(600);
    assert.equal(requests, 0);
  });

  it("gives default values in an encoder, and sees the bytes", async () => {
    const z = await idOf("can-in").then((id) => page.evaluate((nodeId) => RED.nodes.node(nodeId).z, id));
    const database = await idOf("can-dbc");
    await editor.load([{ id: "encoder", type: "can-encode", z, database, x: 400, y: 520, wires: [[]] }]);
    await editor.open(await idOf("can-encode"));
    await page.selectOption("#node-input-message", "Motion");
    await page.getByLabel("Speed", { exact: true }).fill("999");
    await page.locator("#can-preview").getByText("outside its range of 0 to 250").waitFor();
    await page.getByLabel("Speed", { exact: true }).fill("50");
    await page.locator('select[aria-label="Gear"]').selectOption({ label: "Drive" });
    await until(async () => (await page.textContent("#can-preview")) === "110 13886000");
    await editor.screenshot("encode-values", ".red-ui-tray");
    await editor.done();
    assert.deepEqual((await editor.nodes()).find(({ type }) => type === "can-encode").values, {
      Speed: "50",
      Gear: "Drive",
    });
  });

  it("sees a change to the database at once in the dialog beneath it", async () => {
    await editor.open(await idOf("can-encode"));
    await page.click("#node-input-btn-database-edit");
    await editor.settle("#can-dbc-form");
    await page.click("#can-show-text");
    await page.fill("#can-text", VEHICLE.replace("(0.01,0) [0|250]", "(0.02,0) [0|250]"));
    await editor.done();
    await until(async () => (await page.textContent("#can-preview")) === "110 09C46000");
    await editor.done();
  });

  it("is asked by each adapter's form for what it needs, and keeps it", async () => {
    const input = (name) => `#node-config-input-${name}`;
    const isFlagged = async () => (await page.locator(`${input("channel")}.input-error`).count()) === 1;
    const id = await idOf("can-bus");
    const before = (await editor.nodes()).find((node) => node.id === id);
    for (const [driver, wrong, advice, fields] of [
      ["usb-can-a", "", /serial adapter|Found/, { channel: "COM3", baudRate: "115200" }],
      ["pcan", "can0", /peak-system.com/, { channel: "PCAN_USBBUS2", nodePath: "C:\\node32\\node.exe" }],
      ["kvaser", "can0", /kvaser.com/, { channel: "1", library: "libcanlib.so.1" }],
      ["yacht-devices", "", /set to RAW/, { channel: "tcp://127.0.0.1:1457", silenceLimit: "0" }],
      ["slcan", "udp://127.0.0.1:3333", /./, { channel: "tcp://127.0.0.1:3333", silenceLimit: "2000" }],
      ["socketcand", "", /runs socketcand/, { channel: "tcp://127.0.0.1/can0", silenceLimit: "0" }],
      ["ethernet", "tcp://127.0.0.1", /converter itself/, { channel: "udp://127.0.0.1:1", localPort: "2" }],
      ["virtual", undefined, /Found/, { channel: before.channel }],
    ]) {
      await editor.open(id);
      await page.selectOption(input("driver"), driver);
      await page.locator("#can-channels").getByText(advice).waitFor();
      if (wrong !== undefined) {
        await page.fill(input("channel"), wrong);
        await page.press(input("channel"), "Tab");
        await until(isFlagged, `a red channel for ${driver}`);
      }
      for (const [name, value] of Object.entries(fields)) await page.fill(input(name), value);
      await until(async () => !(await isFlagged()));
      await sleep(200);
      await editor.screenshot(`bus-${driver}`, ".red-ui-tray");
      await editor.done();
      const stored = (await editor.nodes()).find((node) => node.id === id);
      assert.deepEqual(stored, { ...stored, driver, ...fields });
    }
  });

  it("sees only the chosen driver's fields, and is told what is wrong", async () => {
    await editor.open(await idOf("can-bus"));
    const visible = () =>
      Promise.all(
        ["bitrate", "binding", "longWidth"].map((name) => page.isVisible(`#node-config-input-${name}`)),
      );
    await page.locator("#can-channels").getByText("demo").waitFor();
    for (const [driver, expected] of Object.entries({
      passthru: [true, false, true],
      slcan: [true, false, false],
      socketcan: [false, true, false],
    })) {
      await page.selectOption("#node-config-input-driver", driver);
      assert.deepEqual(await visible(), expected);
      if (driver === "slcan") await page.fill("#node-config-input-bitrate", "250000");
      await sleep(300);
      await editor.screenshot(`bus-${driver}`, ".red-ui-tray");
    }
    await page.fill("#node-config-input-channel", "no such/name");
    await page.selectOption("#node-config-input-binding", "package");
    await page.check("#node-config-input-fd");
    await until(async () => (await page.locator("#can-bus-form .input-error").count()) === 2);
    await editor.done();
    assert.equal((await editor.nodes()).find(({ type }) => type === "can-bus").bitrate, "");
  });
});
