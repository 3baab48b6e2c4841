const { openEditor } = require("../support/editor");
const { assert, readLog, sleep, until } = require("../support/helpers");
const { onTab, secured, startNodeRed } = require("../support/node-red");
const { startWire } = require("../support/wire");

/** In Node-RED 4, on a screen of 768 pixels. */
const SIDEBAR_HEIGHT = 655;
const MARKUP = "<img src=x onerror=alert(1)>";
const signal = (name, startBit, more) => ({
  name,
  startBit,
  bitLength: 8,
  endian: "little",
  format: "unsigned",
  ...more,
});
const MESSAGES = [
  {
    name: "Ramp",
    id: 0x100,
    size: 2,
    signals: [signal("Level", 0, { factor: 0.1, unit: "V" }), signal(MARKUP, 8, { unit: MARKUP })],
  },
  { name: MARKUP, id: 0x101, size: 1, signals: [signal("Pressure", 0, { factor: 100 / 255 })] },
];

describe("the monitor, on a bus of 35 ids", () => {
  let red, editor, page, wire, traffic;
  before(async () => {
    wire = await startWire();
    let count = 0;
    const byte = (value) => (value & 0xff).toString(16).padStart(2, "0");
    const steady = Array.from({ length: 32 }, (_, index) => [0x200 + index, "1122334455667788"]);
    traffic = setInterval(() => {
      wire.send([0x100, `${byte(++count)}00`], [0x356, `00${byte(count)}0000`]);
      if (count % 5 === 0) wire.send([0x101, "80"], ...steady);
    }, 40);
    const flow = onTab([
      { id: "bus", type: "can-bus", name: MARKUP, ...wire.settings },
      { id: "quiet", type: "can-bus", name: "listener", listenOnly: true },
      { id: "db", type: "can-dbc", source: "text", text: JSON.stringify({ messages: MESSAGES }) },
      { id: "in", type: "can-in", bus: "bus" },
      { id: "in2", type: "can-in", bus: "quiet" },
      { id: "decode", type: "can-decode", database: "db", wires: [[], []] },
    ]);
    red = await startNodeRed({ flow, settings: secured() });
    ({ page } = editor = await openEditor(red, { login: "writer" }));
    await editor.showMonitor();
    await until(async () => (await ids()).length === 35);
  });
  after(async () => {
    clearInterval(traffic);
    await Promise.all([editor?.close(), red?.stop()]);
    wire.close();
  });
  afterEach(async () => {
    assert.deepEqual(editor.problems, []);
    if (!page.isClosed()) assert.equal(await page.locator("img[src=x]").count(), 0);
  });

  const ids = () => page.locator(".can-monitor-row:not([hidden]) .can-id").allTextContents();
  const row = (id) => page.locator(".can-monitor-row", { has: page.locator(`.can-id:text-is("${id}")`) });
  const toggle = (id) => row(id).locator(".can-monitor-summary").click();
  const press = (name) => page.locator(".can-monitor").getByRole("button", { name, exact: true }).click();
  const filter = (text) => page.locator(".can-monitor").getByPlaceholder("Filter").fill(text);

  it("fits all of them, and sorts, filters and hides what does not change", async () => {
    const list = await page.locator(".can-monitor-list").boundingBox();
    const first = await row("100").boundingBox();
    // Node-RED 5 gives a tab only half of the sidebar, so what counts is how much of the tab the rows get.
    const rest = (await page.locator(".can-monitor").boundingBox()).height - list.height;
    assert.ok(
      (SIDEBAR_HEIGHT - rest) / first.height >= 35,
      `rows of ${first.height} px, and ${rest} px for the rest`,
    );
    await editor.screenshot("monitor-table");
    for (const [text, expected] of Object.entries({
      pressure: ["101"],
      "356, 200-202": ["200", "201", "202", "356"],
      "0x100 level": ["100"],
    })) {
      await filter(text);
      assert.deepEqual(await ids(), expected);
    }
    await filter("");
    await press("Hide rows that have not changed for 10 s");
    assert.deepEqual(await ids(), ["100", "356"]);
    await press("Hide rows that have not changed for 10 s");
    await press("ms");
    await until(async () => (await ids()).slice(0, 2).join() === "100,356");
    await press("Id");
  });

  it("opens rows while paused, with the digits of their step, and keeps them while another tab is shown", async () => {
    await press("Pause");
    await toggle("101");
    assert.equal(await row("101").locator(".can-value").textContent(), "50.20");
    await press("Pause");
    const count = async () => Number(await row("100").locator(".can-monitor-count").textContent());
    const before = await count();
    await page.evaluate(() => RED.sidebar.show("info"));
    await sleep(3000);
    await editor.showMonitor();
    assert.deepEqual([(await ids()).length, await row("101").locator(".can-value").isVisible()], [35, true]);
    await until(async () => (assert.ok((await count()) >= before), (await count()) > before + 5));
    await toggle("101");
  });

  it("plots chosen signals with axes and a cursor", async () => {
    await toggle("100");
    await press("Plot Level");
    await press(`Plot ${MARKUP}`);
    await press("Plot");
    const lane = page.locator(".can-plot-lane").first();
    await until(async () => (await lane.locator(".can-plot-line").getAttribute("d")).split("H").length > 60);
    await press("Pause");
    const box = await lane.boundingBox();
    const latest = await lane.locator(".can-plot-reading").textContent();
    await page.mouse.move(box.x + box.width - 35, box.y + 60);
    const atCursor = await lane.locator(".can-plot-reading").textContent();
    assert.ok(/^\d+\.\d V$/.test(atCursor) && atCursor !== latest, `${atCursor} and ${latest}`);
    assert.ok((await lane.locator("text").allTextContents()).includes("-10 s"));
    await editor.screenshot("monitor-plot");
    await press("Pause");
    await press("Table");
    await toggle("100");
  });

  it("saves a trace that reads as a log, with no frame missing", async () => {
    await press("Trace");
    await filter("100");
    await until(async () => parseInt(await page.textContent(".can-trace .can-hint")) > 40);
    assert.match(await page.textContent(".can-trace pre"), /^\d\d:\d\d:\d\d\.\d{3} +100 \w\w 00$/m);
    await editor.screenshot("monitor-trace");
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByText("Save as a log").click(),
    ]);
    const values = [];
    for await (const { data } of readLog(await download.path())) values.push(data[0]);
    assert.deepEqual(
      values,
      values.map((_, index) => (values[0] + index) & 0xff),
    );
    assert.ok(values.length > 40);
    await filter("");
    await press("Table");
  });

  it("shows an unknown id's busy bits, and leads from them to a signal with live values", async () => {
    await toggle("356");
    const bit = (number) => row("356").locator(`[data-bit="${number}"]`);
    await until(async () => /: [1-9]\d* changes/.test(await bit(8).getAttribute("title")));
    assert.match(await bit(0).getAttribute("title"), /: 0 changes/);
    await row("356").getByText("Define a signal here").scrollIntoViewIfNeeded();
    await editor.drag(bit(15), bit(16));
    await editor.screenshot("monitor-bits");
    await press("Define a signal here");
    await editor.settle("#can-own");
    await page.locator(".can-own-value", { hasText: /\d/ }).waitFor();

    const cell = (number) => page.locator(`.can-own-grid [data-bit="${number}"]`);
    await editor.drag(cell(3), cell(0));
    await page.keyboard.type(MARKUP);
    await editor.drag(cell(1), cell(9));
    await page.getByText("It shares bits with Signal1.").waitFor();
    await page.getByLabel("Range, labels, multiplexer and key").first().click();
    await page.locator("[data-field=labels]").first().fill("0 = Off, then on, 0x10: Full");
    await editor.screenshot("own-overlap", ".red-ui-tray");
    await editor.done();
    const { text, additions } = (await editor.nodes()).find(({ id }) => id === "db");
    const own = [
      signal("Signal1", 8, { bitLength: 16, labels: { 0: "Off, then on", 16: "Full" } }),
      signal(MARKUP, 8, { bitLength: 4 }),
    ];
    assert.deepEqual(additions, {
      version: 1,
      messages: [{ name: "Message_356", id: 0x356, ext: false, size: 4, signals: own }],
    });
    assert.equal(text, JSON.stringify({ messages: MESSAGES }));
    await editor.deploy();
    await row("356").getByText("Signal1").waitFor();
  });

  it("sends once, and repeatedly with a notice until it is stopped", async () => {
    await press("Send");
    await page.getByLabel("Frame to send").fill("305#01 02");
    await Promise.all([wire.more(1), page.getByText("Send once").click()]);
    await page.getByLabel("What to send").selectOption("Ramp");
    await page.locator(".can-send").getByLabel("Level").fill("2.5");
    await page.getByText("Repeat every").click();
    await page.getByText("Sending 100#1900 every 100 ms").waitFor();
    await editor.screenshot("monitor-send");
    await page.evaluate(() => RED.sidebar.show("info"));
    await wire.more(40);
    await page.locator(".can-repeat").getByRole("button", { name: "Stop" }).click();
    await page.locator(".can-repeat").waitFor({ state: "detached" });
    await sleep(200);
    const sent = wire.frames.splice(0).map(({ id, data }) => `${id.toString(16)}#${data.toString("hex")}`);
    await sleep(400);
    assert.deepEqual([[...new Set(sent)], wire.frames], [["305#0102", "100#1900"], []]);
  });

  it("offers no sending on a bus that only listens, and ends it when the editor closes", async () => {
    await editor.showMonitor();
    await page.selectOption(".can-monitor-bus", "quiet");
    assert.ok(await page.getByText("Send once").isDisabled());
    await page.selectOption(".can-monitor-bus", "bus");
    await page.getByText("Repeat every").click();
    await wire.more(3);
    await page.close({ runBeforeUnload: false });
    let count;
    await until(
      async () => ((count = wire.frames.length), await sleep(600), wire.frames.length === count),
      "silence",
    );
  });
});
