const { once } = require("node:events");
const net = require("node:net");
const { openEditor } = require("../support/editor");
const { assert, exampleFlow, freePort, modbus, ROOT, until, VEHICLE } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");

describe("a gateway and a report, made in the editor with the defaults", () => {
  let red, editor, page;
  before(async () => {
    red = await startNodeRed({
      flow: onTab([
        { id: "bus", type: "can-bus", channel: "virtual", receiveOwn: true },
        { id: "db", type: "can-dbc", source: "text", text: VEHICLE },
        {
          id: "ecu",
          type: "can-cyclic",
          bus: "bus",
          database: "db",
          messages: [{ message: "Motion", values: { Speed: 42.5 } }],
          outputs: 0,
        },
        { id: "seen", type: "debug", name: "seen", active: false, x: 700, y: 250 },
      ]),
    });
    ({ page } = editor = await openEditor(red));
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual([editor.problems, red.debug("errors")], [[], []]));

  it("gives snapshots from a node that was only dropped and wired", async () => {
    const id = await editor.drop("can-snapshot", 450, 250);
    await editor.wire(id, "seen");
    await editor.deploy();
    await red.until(() => red.debug("seen").at(-1)?.payload["Motion/Speed"] === 42.5);
  });

  it("serves registers from a table, which numbers its rows and shows an overlap", async () => {
    const id = await editor.drop("modbus-map", 450, 330);
    const port = await freePort();
    const input = (name, row) => page.locator(`.can-register [data-field=${name}]`).nth(row);
    await until(async () => /no registers/.test(await editor.problemsOf(id)), "a red triangle");
    await editor.open(id);
    for (const [row, type] of ["float32", "uint16"].entries()) {
      if (row > 0) await page.locator(".red-ui-editableList-addButton").click();
      await input("message", row).selectOption("Motion");
      await input("signal", row).selectOption("Speed");
      await input("type", row).selectOption(type);
    }
    assert.equal(await input("address", 1).inputValue(), "2");
    await input("address", 1).fill("1");
    await page.getByText("both use register 1").waitFor();
    await input("address", 1).fill("2");
    await input("scale", 1).fill("10");
    await page.fill("#node-input-port", String(port));
    await editor.screenshot("modbus-map", ".red-ui-tray");
    await editor.done();
    await until(async () => (await editor.problemsOf(id)) === "", "the triangle to go");
    await editor.deploy();
    await red.status(id, /listening/);
    const client = net.connect(port, "127.0.0.1");
    await until(async () => {
      client.write(
        modbus.frameTcp({
          unitId: 1,
          pdu: modbus.buildPdu({ functionCode: 3, address: 0, quantity: 3 }, "request"),
        }),
      );
      return (await once(client, "data"))[0].subarray(9).toString("hex") === "422a000001a9";
    }).finally(() => client.destroy());
  });

  it("makes a page that shows a failure and a step that never ran", async () => {
    const shown = (node) =>
      node.type === "file" ? { ...node, type: "debug", name: "page", d: false } : node;
    const failing = (node) =>
      node.type === "can-watch"
        ? { ...node, ...(node.value === "9" ? { value: "15" } : { timeout: 10000 }) }
        : node;
    await red.deploy(exampleFlow("A whole test").map(shown).map(failing));
    const report = await page
      .context()
      .browser()
      .newPage({ viewport: { width: 900, height: 420 } });
    await report.setContent((await red.take("page"))[0].payload);
    await report.screenshot({ path: `${ROOT}/screenshots/report.png` });
    assert.deepEqual(await report.locator("td:first-child").allInnerTexts(), ["passed", "failed", "not run"]);
  });
});
