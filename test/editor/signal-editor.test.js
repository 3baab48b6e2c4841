const fs = require("node:fs");
const { openEditor } = require("../support/editor");
const { assert, parseDbc, tempFile, until } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");

const ENGINES = `VERSION ""
BU_: ECU
BO_ 854 Engine: 8 ECU
 SG_ Instance : 0|8@1+ (1,0) [0|0] "" ECU
 SG_ Speed : 8|16@1+ (0.25,0) [0|0] "rpm" ECU
 SG_ Hours : 24|40@1+ (1,0) [0|0] "s" ECU
`;
const byte = (name, startBit) => ({ name, startBit, bitLength: 8, endian: "little", format: "unsigned" });
const BATTERY = { name: "Battery", id: 0x355, size: 4, signals: [byte("Pack", 0), byte("Charge", 8)] };

const keysOf = ({ messages }) =>
  messages.flatMap(({ signals }) => signals.filter(({ key }) => key).map(({ name }) => name));

describe("keys and wrong fields in the database dialog", () => {
  let red, editor, page, file;
  before(async () => {
    file = tempFile("engines.dbc", ENGINES);
    const own = { type: "can-dbc", source: "text", additions: { messages: [BATTERY] } };
    const renamed = { messages: [], keys: { 356: { Number: true } } };
    const nodes = [
      { id: "engines", type: "can-dbc", source: "file", files: [file] },
      { id: "renamed", type: "can-dbc", source: "text", text: ENGINES, additions: renamed },
      { id: "own", ...own },
      { id: "wrong", ...own },
    ];
    red = await startNodeRed({ flow: onTab(nodes) });
    ({ page } = editor = await openEditor(red, { viewport: { width: 1366, height: 1000 } }));
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual(editor.problems, []));

  const additionsOf = async (id) => (await editor.nodes()).find((node) => node.id === id).additions;
  const field = (name) => page.locator(`#can-own [data-field=${name}]`).last();
  const keyBox = () => page.locator("#can-database").getByLabel("Key", { exact: true });
  const choose = (name) => page.locator("#can-database .can-name", { hasText: name }).click();
  const openEngine = () =>
    page.locator("#can-database .red-ui-treeList-icon .fa-angle-right").first().click();

  async function exportedKeys() {
    const [download] = await Promise.all([page.waitForEvent("download"), page.click("#can-export")]);
    return keysOf(parseDbc(fs.readFileSync(await download.path())));
  }

  it("marks a signal of a file as a key, without changing the file", async () => {
    await editor.open("engines");
    await openEngine();
    await choose("Hours");
    assert.equal(await keyBox().count(), 0);
    await choose("Instance");
    await keyBox().check();
    assert.equal(await page.locator("#can-database .can-key:visible").count(), 2);
    await editor.screenshot("key-in-file", ".red-ui-tray");
    assert.deepEqual(await exportedKeys(), ["Instance"]);
    await editor.done();
    assert.deepEqual(await additionsOf("engines"), {
      version: 1,
      messages: [],
      keys: { 356: { Instance: true } },
    });

    await editor.deploy();
    const running = await until(async () => {
      const reply = await (await red.post("can-dbc/describe", { database: { id: "engines" } })).json();
      return reply.messages && reply;
    });
    assert.deepEqual(keysOf(running), ["Instance"]);
    assert.equal(fs.readFileSync(file, "utf8"), ENGINES);

    await editor.open("engines");
    await openEngine();
    await choose("Instance");
    assert.ok(await keyBox().isChecked());
    await keyBox().uncheck();
    await editor.done();
    assert.equal(await additionsOf("engines"), undefined);
  });

  it("names a mark whose signal is gone, and removes it", async () => {
    await editor.open("renamed");
    const misfit = page.getByText(
      "356, Number: This signal is marked as a key, but it is not in that message.",
    );
    await misfit.waitFor();
    await editor.screenshot("key-gone", ".red-ui-tray");
    await page.getByRole("button", { name: "Remove the mark" }).click();
    await misfit.waitFor({ state: "detached" });
    await editor.done();
    assert.equal(await additionsOf("renamed"), undefined);
  });

  it("marks one of the user's own signals as a key", async () => {
    await editor.open("own");
    await page.getByLabel("Range, labels, multiplexer and key").first().click();
    await page.locator("#can-own [data-field=key]").first().check();
    await page.locator(".can-own-grid .can-key:visible").waitFor();
    await editor.screenshot("key-own", ".red-ui-tray");
    assert.deepEqual(await exportedKeys(), ["Pack"]);
    await editor.done();
    assert.deepEqual(keysOf(await additionsOf("own")), ["Pack"]);
  });

  it("names each wrong field by its label, and marks it", async () => {
    const problem = page.locator(".can-own-problem");
    const marked = () =>
      page
        .locator("#can-own [aria-invalid]:visible")
        .evaluateAll((all) => all.map(({ dataset }) => dataset.field));
    await editor.open("wrong");
    await page.getByLabel("Range, labels, multiplexer and key").last().click();
    await field("selector").selectOption("Pack");
    for (const { name, typed, inputs = [name], text } of [
      { name: "size", typed: "many", text: "Battery: “Bytes” must be a whole number" },
      { name: "name", typed: "Pack", text: "Battery, Pack: “Signal” is repeated" },
      {
        name: "byte",
        typed: "40",
        inputs: ["byte", "bit"],
        text: "“Byte” makes this field of 8 bits reach past",
      },
      { name: "bit", typed: "9", inputs: ["byte", "bit"], text: "and “Bit” one from 0 to 7" },
      { name: "bitLength", typed: "x", text: "Battery, Charge: “Bits” must be a whole number" },
      { name: "factor", typed: "half", text: '“Factor” must be a number, not "half"' },
      { name: "max", typed: "full", text: '“Range” must be a number, not "full"' },
      { name: "labels", typed: "Off", text: "“Labels” must be written like 0 = Off" },
      { name: "pages", typed: "some", inputs: ["selector", "pages"], text: "“Multiplexer” needs values" },
    ]) {
      const before = await field(name).inputValue();
      await field(name).fill(typed);
      await problem.getByText(text).waitFor();
      assert.deepEqual(await marked(), inputs);
      await field(name).fill(before);
      await problem.waitFor({ state: "hidden" });
    }

    await field("key").check();
    await field("type").selectOption("text");
    await problem.getByText("“Key” can only be set on an integer signal of at most 32 bits").waitFor();
    await field("bit").fill("9");
    await page.click("#can-export");
    const refusal = /Own signals: Battery, Charge: “Byte” must be/;
    await page.locator("#can-export-problem").getByText(refusal).waitFor();
    await problem.getByText("“Byte” must be").waitFor();
    await editor.screenshot("own-wrong-field", ".red-ui-tray");
    await editor.done();
    assert.match(await editor.problemsOf("wrong"), refusal);
  });
});
