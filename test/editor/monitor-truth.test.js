const { openEditor } = require("../support/editor");
const { assert, until } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");
const { startWire } = require("../support/wire");

const byte = (name, index) => ({
  name,
  startBit: index * 8,
  bitLength: 8,
  endian: "little",
  format: "unsigned",
});
const bit = (index) => ({ ...byte(`Bit${index}`, 0), startBit: index, bitLength: 1 });
const MESSAGES = [
  { name: "Pair", id: 0x100, size: 2, signals: [byte("First", 0), byte("Second", 1)] },
  { name: "Bits", id: 0x101, size: 2, signals: Array.from({ length: 9 }, (_, index) => bit(index)) },
];
const databaseOf = (id, messages) => ({
  id,
  name: `my ${id}`,
  type: "can-dbc",
  source: "text",
  text: JSON.stringify({ messages }),
});

describe("what the monitor shows and sends, in a window of 1024 px", () => {
  let red, editor, page, wire, flow;
  before(async () => {
    wire = await startWire();
    flow = onTab([
      { id: "bus", type: "can-bus", name: "machine", ...wire.settings },
      { id: "otherBus", type: "can-bus", name: "other" },
      databaseOf("otherDb", [{ name: "Other", id: 0x700, size: 1, signals: [] }]),
      databaseOf("db", MESSAGES),
      { id: "otherDecode", type: "can-decode", bus: "otherBus", database: "otherDb", wires: [[], []] },
      { id: "in", type: "can-in", bus: "bus", wires: [["decode"]] },
      { id: "decode", type: "can-decode", database: "db", wires: [[], []] },
    ]);
    red = await startNodeRed({ flow });
    ({ page } = editor = await openEditor(red, { viewport: { width: 1024, height: 768 } }));
  });
  after(async () => {
    await Promise.all([editor?.close(), red?.stop()]);
    wire.close();
  });
  afterEach(() => assert.deepEqual(editor.problems, []));

  const monitor = () => page.locator(".can-monitor");
  const row = (id) => page.locator(".can-monitor-row", { has: page.locator(`.can-id:text-is("${id}")`) });
  const open = (id) => row(id).locator(".can-monitor-summary").click();
  const press = (name) => monitor().getByRole("button", { name, exact: true }).click();
  const shows = (locator, pattern) =>
    until(async () => pattern.test(await locator.innerText()), String(pattern));
  const nextReply = () => page.waitForResponse("**/can-dbc/monitor");
  async function clear() {
    await press("Table");
    await Promise.all([
      page.waitForResponse((reply) => reply.request().postData()?.includes('"clear":true')),
      press("Clear"),
    ]);
  }

  it("is one click away, with every column, and has the database that decodes its bus", async () => {
    await editor.screenshot("monitor-closed");
    await page.locator("#red-ui-tab-can-monitor-link-button, button:has(> i.fa-exchange)").first().click();
    await shows(monitor(), /connected/);
    assert.equal(await page.inputValue(".can-monitor-database"), "db");
    await wire.send([0x100, "0102"], [0x18fef100, "1122334455667788", "X"]);
    await shows(row("100"), /Pair/);
    const count = await row("100").locator(".can-monitor-count").boundingBox();
    assert.ok(count.width >= 28, `${count.width} px`);
    await editor.screenshot("monitor-narrow");
    await page.selectOption(".can-monitor-bus", "otherBus");
    await until(async () => (await page.inputValue(".can-monitor-database")) === "otherDb");
    await page.selectOption(".can-monitor-bus", "bus");
  });

  it("does not keep a value that a short frame lacks", async () => {
    await open("100");
    await shows(row("100"), /Second\s+2/);
    await wire.send([0x100, "07"]);
    await shows(row("100"), /First\s+7\s+Second\s+frame too short/);
  });

  it("plots the last value of a burst, and holds it", async () => {
    await press("Plot First");
    await press("Plot");
    const lane = page.locator(".can-plot-lane");
    await shows(lane.locator(".can-plot-reading"), /^7/);
    await nextReply();
    await wire.send([0x100, "0000"], [0x100, "FF00"], [0x100, "2A00"]);
    await shows(lane.locator(".can-plot-reading"), /^42 \(\d+ s old\)/);
    await editor.screenshot("monitor-held");
  });

  it("refuses a ninth plot, and says why", async () => {
    await press("Table");
    await wire.send([0x101, "0000"]);
    await open("101");
    for (let index = 0; index < 8; index++) await press(`Plot Bit${index}`);
    await page.getByText("The plot holds 8 signals").waitFor();
    assert.deepEqual(
      {
        first: await page.locator(".can-plot-lane .can-name").first().textContent(),
        isNinthOn: await page.getByLabel("Plot Bit7").getAttribute("aria-pressed"),
      },
      { first: "First", isNinthOn: "false" },
    );
    await page.getByText("The plot holds 8 signals").click();
  });

  it("leaves no figure after Pause and Clear", async () => {
    await press("Pause");
    await clear();
    await shows(monitor(), /The monitor is paused[^]*rx 0 /);
    await press("Plot");
    assert.deepEqual([...new Set(await page.locator(".can-plot-reading").allTextContents())], ["–"]);
    await press("Pause");
    await press("Table");
  });

  it("keeps its marks on bits while it is hidden, and when another editor clears", async () => {
    await wire.send([0x356, "000000"], [0x356, "010000"], [0x356, "000000"]);
    await row("356").waitFor();
    await red.post("can-dbc/monitor", { bus: "bus", viewer: "another", clear: true });
    await page.route(
      "**/can-dbc/monitor",
      async (route) => {
        await new Promise((resolve) => setTimeout(resolve, 2500));
        await route.continue();
      },
      { times: 1 },
    );
    await page.waitForResponse(
      async (reply) => reply.url().endsWith("/monitor") && (await reply.json()).hasSlept,
    );
    await open("356");
    await until(async () =>
      /: 2 changes/.test(await row("356").locator('[data-bit="0"]').getAttribute("title")),
    );
  });

  it("lets a big-endian signal be dragged, and says where it goes", async () => {
    const cell = (number) => row("356").locator(`[data-bit="${number}"]`);
    await row("356").getByLabel("Byte order").selectOption("big");
    await editor.drag(cell(3), cell(8));
    assert.equal(await row("356").locator(".can-dragged").count(), 12);
    await shows(row("356"), /added to the database “my db”/);
    await editor.screenshot("monitor-big-endian");
    await press("Define a signal here");
    await editor.settle("#can-own");
    await editor.done();
    const [{ startBit, bitLength, endian }] = (await editor.nodes()).find(({ id }) => id === "db").additions
      .messages[0].signals;
    assert.deepEqual({ startBit, bitLength, endian }, { startBit: 3, bitLength: 12, endian: "big" });
  });

  it("keeps the trace still while it is read, and says when the filter leaves nothing", async () => {
    const burst = () => wire.send(...Array.from({ length: 200 }, () => [0x100, "0102"]));
    const top = () => page.locator(".can-trace-lines").evaluate(({ scrollTop }) => scrollTop);
    await press("Trace");
    await clear();
    await press("Trace");
    await burst();
    await shows(monitor(), /200 frames/);
    const bottom = await top();
    await page.locator(".can-trace-lines").hover();
    await page.mouse.wheel(0, -600);
    await until(async () => (await top()) === bottom - 600);
    await burst();
    await shows(monitor(), /400 frames/);
    assert.equal(await top(), bottom - 600);
    await monitor().getByPlaceholder("Filter").fill("7FF");
    await shows(monitor(), /No frame matches the filter/);
    await press("Table");
    await shows(monitor(), /No frame matches the filter/);
    await monitor().getByPlaceholder("Filter").fill("");
  });

  it("sends on Enter, refuses bytes of one digit, and repeats an id only once", async () => {
    const input = page.getByLabel("Frame to send");
    const sent = () => wire.frames.map(({ data }) => data.toString("hex"));
    await press("Send");
    await input.fill("306#1 2 3 4");
    await input.press("Enter");
    await shows(monitor(), /two digits for each byte/);
    await input.fill("306#01 02");
    await input.press("Enter");
    await until(() => sent().length > 0);
    assert.deepEqual(sent(), ["0102"]);
    for (const data of ["AA", "BB"]) {
      await input.fill(`306#${data}`);
      await page.getByText("Repeat every").click();
      await page.getByText(`Sending 306#${data}`).waitFor();
    }
    await wire.more(5);
    assert.deepEqual(
      { notices: await page.locator(".can-repeat").count(), last: [...new Set(sent().slice(-3))] },
      { notices: 1, last: ["bb"] },
    );
    await page.locator(".can-repeat").getByRole("button", { name: "Stop" }).click();
  });

  it("forgets the table when the bus gets other settings", async () => {
    await press("Table");
    await row("100").waitFor();
    await red.deploy(flow.map((node) => (node.id === "bus" ? { ...node, queueSize: 77 } : node)));
    await shows(monitor(), /No frames yet/);
  });
});
