const iconv = require("iconv-lite");
const { openEditor } = require("../support/editor");
const { assert, corpus, tempFile, until, VEHICLE } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");
const { arxml, cluster } = require("../support/other-databases");

const MARKUP = "<img src=x onerror=hacked=1><b class=injected>";
const MARKED_UP = JSON.stringify({
  messages: [
    {
      name: `M${MARKUP}`,
      id: 1,
      size: 2,
      cycleTime: 20,
      comment: MARKUP,
      transmitter: MARKUP,
      signals: [
        {
          name: `S${MARKUP}`,
          startBit: 7,
          bitLength: 8,
          unit: MARKUP,
          comment: MARKUP,
          receivers: [MARKUP],
          labels: { 0: MARKUP },
        },
        { name: "T", startBit: 15, bitLength: 8, factor: 0, multiplex: { [`S${MARKUP}`]: [[0, 0]] } },
      ],
    },
  ],
});

describe("the database dialog", () => {
  let red, editor, page;
  before(async () => {
    const shared = { bus: "bus", database: "marked" };
    const nodes = [
      { id: "bus", type: "can-bus", name: MARKUP },
      { id: "marked", type: "can-dbc", source: "text", text: MARKED_UP, fileName: MARKUP },
      { id: "db", type: "can-dbc", source: "text", text: VEHICLE },
      { id: "cyclic", type: "can-cyclic", ...shared, ecu: MARKUP, messages: [`M${MARKUP}`] },
      { id: "decode", type: "can-decode", ...shared, messages: [`M${MARKUP}`] },
      { id: "encode", type: "can-encode", ...shared, message: `M${MARKUP}`, values: { T: MARKUP } },
      {
        id: "expect",
        type: "can-watch",
        ...shared,
        mode: "expect",
        signal: `M${MARKUP}/S${MARKUP}`,
        value: MARKUP,
      },
    ];
    red = await startNodeRed({ flow: onTab(nodes) });
    ({ page } = editor = await openEditor(red));
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual(editor.problems, []));

  const upload = (name, content) => page.setInputFiles("#can-file-picker", tempFile(name, content));
  const shows = (text) => page.locator("#can-database").getByText(text).first().waitFor();
  const selectMessage = (name) =>
    page.locator("#can-database .can-tree-row", { hasText: name }).first().click();

  /** The bits that lie under each of a signal's blocks, as they are drawn. */
  const drawnBits = (name) =>
    page.evaluate((signal) => {
      const blocks = [...document.querySelectorAll(".can-grid-signal")].filter(
        (block) => block.querySelector("span").textContent === signal,
      );
      return blocks.map((block) => {
        const { left, right } = block.getBoundingClientRect();
        const under = [...block.parentNode.querySelectorAll(".can-grid-bit")].filter(
          (cell) => cell.getBoundingClientRect().x + 20 > left && cell.getBoundingClientRect().x + 20 < right,
        );
        return [
          under[0].textContent,
          under.at(-1).textContent,
          ...[...block.querySelectorAll("small")].map((mark) => mark.textContent),
        ].join(" ");
      });
    }, name);

  it("shows names, comments, units and labels as text, everywhere", async () => {
    const assertText = async (selector) => {
      await page.locator(selector, { hasText: MARKUP }).first().waitFor({ state: "attached" });
      assert.deepEqual(await page.evaluate(() => [$(".injected").length, globalThis.hacked]), [0, undefined]);
    };
    await editor.open("marked");
    await selectMessage(MARKUP);
    await page.locator(".can-grid-signal").first().click();
    for (const selector of [".can-warnings", ".can-facts", ".can-selectors"]) await assertText(selector);
    await editor.done();
    for (const [id, selector] of Object.entries({
      decode: "#can-trial-result",
      encode: "#can-preview",
      cyclic: ".can-table",
      expect: "#can-expect-facts",
    })) {
      await editor.open(id);
      if (id === "decode") await page.fill("#can-trial-frame", "001#0000");
      await assertText(selector);
      await editor.done();
    }
    await editor.showMonitor();
    await page.selectOption(".can-monitor-database", "marked");
    await page.click(".can-monitor-summary");
    await assertText(".can-monitor-values");
  });

  it("offers the buses of a file that has several, and stores the choice", async () => {
    const bus = page.locator("#node-config-input-bus");
    await editor.load([{ id: "buses", type: "can-dbc", source: "text", text: VEHICLE }]);
    await editor.open("buses");
    assert.equal(await bus.isVisible(), false);
    await upload("car.arxml", arxml({ CAN_CLUSTER: [cluster("Drive", 0x123), cluster("Body", 0x7b5)] }));
    await shows("describes 2 buses");
    await bus.selectOption("Body");
    await shows("7B5");
    await selectMessage("7B5");
    await editor.screenshot("can-dbc-buses", ".red-ui-tray");
    await editor.done();
    await editor.open("buses");
    await shows("7B5");
    assert.deepEqual(await bus.locator("option").allTextContents(), [
      "Choose one of the file’s buses",
      "Drive",
      "Body",
    ]);
    await editor.done();
    assert.equal((await editor.nodes()).find(({ id }) => id === "buses").bus, "Body");
  });

  it("draws both byte orders, and each page of a multiplexer", async () => {
    await editor.open("db");
    await selectMessage("Motion");
    assert.deepEqual(await drawnBits("Acceleration"), ["19 16 msb", "31 24 lsb"]);
    await selectMessage("BatteryStatus");
    assert.deepEqual(
      [await drawnBits("Voltage"), await drawnBits("CellTemp")],
      [["23 16 lsb", "31 24 msb"], []],
    );
    await page.selectOption(".can-selectors select", { label: "1 · Temperature" });
    assert.deepEqual(
      [await drawnBits("Voltage"), await drawnBits("CellTemp")],
      [[], ["23 16 lsb", "27 24 msb"]],
    );
    await page.locator(".can-grid-signal", { hasText: "CellTemp" }).first().click();
    await shows("-40 … 85 °C");
    await editor.screenshot("database", ".red-ui-tray");
  });

  it("takes pasted text, draws FD sizes, and lists warnings with their lines", async () => {
    await page.fill(
      "#can-text",
      'BO_ 1 Long: 64 N\n SG_ Last : 499|12@0+ (1,0) [0|0] "" N\n SG_ Bad : 0|8@1+ (0,5,0) [0|0] "" N',
    );
    await shows(/line 3.*decimal comma/);
    assert.deepEqual(await drawnBits("Last"), ["499 496 msb", "511 504 lsb"]);
    await editor.screenshot("database-warning", ".red-ui-tray");
  });

  it("reads an upload or a dropped file in its own encoding", async () => {
    const text = (name) => `BO_ 1 ${name}: 1 N\r\n SG_ S : 0|8@1+ (1,0) [0|0] "€" N\r\n`;
    await upload("a.dbc", iconv.encode(text("Öl"), "windows-1252"));
    await shows("Öl");
    const bytes = [...iconv.encode(text("车速"), "utf-16le", { addBOM: true })];
    const dataTransfer = await page.evaluateHandle((content) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(content)], "b.dbc"));
      return transfer;
    }, bytes);
    await page.dispatchEvent("#can-dbc-form", "drop", { dataTransfer });
    await shows("车速");
  });

  it("says what a wrong file is, and to use a path for one past the request limit", async () => {
    await upload("page.dbc", "<!DOCTYPE html><html></html>");
    await shows("HTML page");
    const large = `${VEHICLE}${"// padding\n".repeat(500000)}`;
    await upload("large.dbc", large);
    await page.locator("#can-upload-problem").getByText("give its path instead").waitFor();
    await page.selectOption("#node-config-input-source", "file");
    await page.fill(".can-path", tempFile("large.dbc", large));
    await shows("5 messages");
    await editor.screenshot("database-path", ".red-ui-tray");
  });

  it("searches the Ford database", async function () {
    if (!corpus()) this.skip();
    await page.selectOption("#node-config-input-source", "text");
    await page.setInputFiles("#can-file-picker", corpus("dbc/opendbc/ford_lincoln_base_pt.dbc"));
    await shows(/331 messages · 2150 signals/);
    await page.fill("#can-database .can-tree-search input", "Veh_V_ActlBrk");
    await until(async () => (await page.locator("#can-database .can-tree .can-id").count()) === 1);
    await selectMessage("Veh_V_ActlBrk");
    await editor.screenshot("database-ford", ".red-ui-tray");
  });
});
