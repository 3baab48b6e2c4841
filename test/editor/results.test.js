const { openEditor } = require("../support/editor");
const { assert, VEHICLE } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");

const bus = (id) => ({ id, type: "can-bus", driver: "virtual", channel: "results" });
const step = (id, value, wires) => ({
  ...{ id, name: id, type: "can-watch", mode: "expect", bus: "hearing", database: "db" },
  ...{ signal: "Motion/Gear", value, timeout: value === "Park" ? 10_000 : 200, inputs: 1, outputs: 2, wires },
});
const inject = (id, to, payload = "") => ({
  ...{ id, type: "inject", payload, payloadType: payload ? "str" : "date", topic: "", wires: [[to]] },
});

describe("test steps, diagnostics and cyclic pages, in a window of 1024 px", () => {
  let red, editor, page;
  before(async () => {
    const flow = onTab([
      bus("sending"),
      bus("hearing"),
      { id: "db", type: "can-dbc", source: "text", text: VEHICLE },
      { id: "cyclic", type: "can-cyclic", bus: "sending", database: "db", ecu: "Engine", outputs: 0 },
      inject("test", "Parked"),
      step("Parked", "Park", [["shown", "Driving"], []]),
      step("Driving", "Drive", [[], ["shown"]]),
      { id: "report", type: "can-report", wires: [["shown"], [], []] },
      inject("ask", "diagnose", "speed"),
      { id: "diagnose", type: "can-diagnose", bus: "hearing", timeout: 50, wires: [[], ["shown"]] },
      inject("fault", "out", "18FECA00#04FF64000102FFFF"),
      { id: "out", type: "can-out", bus: "sending" },
      { id: "j1939", type: "can-j1939", bus: "hearing", wires: [[], ["shown"], []] },
      { id: "shown", type: "debug", active: true, tosidebar: true, complete: "payload" },
    ]);
    red = await startNodeRed({ flow });
    ({ page } = editor = await openEditor(red, { viewport: { width: 1024, height: 768 } }));
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual(editor.problems, []));

  it("shows each result in Debug without unfolding", async () => {
    await page.evaluate(() => RED.sidebar.show("debug"));
    await red.status("j1939", /^address/);
    for (const id of ["test", "ask", "fault"]) await fetch(`${red.url}/inject/${id}`, { method: "POST" });
    const starts = [
      "Passed: Parked. The value was",
      "Failed: Driving. Expected",
      'Failed at "Driving": 1 of 2',
      "No answer on 7E8-7EF",
      "1 fault: SPN 100 FMI 1",
    ];
    for (const start of starts)
      await page.locator(".red-ui-debug-msg-object-header", { hasText: `{ summary: "${start}` }).waitFor();
    await editor.screenshot("results-in-debug");
  });

  it("offers a tolerance only for = and ≠", async () => {
    await editor.open("Parked");
    await page.waitForSelector("#node-input-tolerance");
    await page.selectOption("#node-input-operator", ">=");
    await page.waitForSelector("#node-input-tolerance", { state: "hidden" });
    await editor.done();
  });

  it("says that one page of a multiplexed message is sent, and sends all at a click", async () => {
    await editor.open("cyclic");
    await page.selectOption("#node-input-ecu", "Battery");
    const notes = page.locator("#can-page-notes");
    assert.match(await notes.innerText(), /Only one page is sent of BatteryStatus/);
    await editor.screenshot("cyclic-pages");
    await notes.locator("button").click();
    await notes.waitFor({ state: "hidden" });
    await page.click("#can-messages .can-row-head button");
    await page.uncheck('#can-messages [name="rotate"]');
    await notes.locator("button").click();
    await notes.waitFor({ state: "hidden" });
    await editor.done();
    const { messages } = (await editor.nodes()).find(({ id }) => id === "cyclic");
    assert.deepEqual(messages, [{ message: "BatteryStatus", rotate: true }]);
  });
});
