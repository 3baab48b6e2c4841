const { openEditor } = require("../support/editor");
const { assert, until, VEHICLE } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");

const shared = { bus: "bus", database: "db" };
const FLOW = onTab([
  { id: "bus", type: "can-bus" },
  { id: "silent", type: "can-bus", channel: "other", listenOnly: true },
  { id: "db", type: "can-dbc", source: "text", text: VEHICLE },
  { id: "sender", type: "can-cyclic", ...shared, messages: ["EngineStatus"] },
  {
    id: "stray",
    type: "can-cyclic",
    ...shared,
    messages: [{ message: "EngineStatus", checksum: "Checksum" }],
  },
  { id: "toPlain", type: "can-cyclic", ...shared, ecu: "Engine", messages: ["Motion"], waitForValues: true },
  { id: "watch", type: "can-watch", ...shared },
  { id: "j1939", type: "can-j1939", bus: "bus", requests: ["DM2"] },
  { id: "diagnose", type: "can-diagnose", bus: "bus", requests: [{ service: "readData", did: "F190" }] },
  { id: "variable", type: "can-diagnose", bus: "bus", requests: [{ service: "readData", did: "${DID}" }] },
  { id: "implied", type: "can-isotp", bus: "bus", txId: 0x7e0, txAddress: 0x12 },
  { id: "replay", type: "can-replay", file: "drive.log" },
  { id: "silentIsotp", type: "can-isotp", bus: "silent", txId: "7E0" },
  { id: "silentJ1939", type: "can-j1939", bus: "silent", requests: ["DM2"] },
  { id: "listener", type: "can-j1939", bus: "silent" },
]);

describe("dialogs whose fields depend on each other", () => {
  let red, editor, page;
  before(async () => {
    red = await startNodeRed({ flow: FLOW, env: { DID: "F190" } });
    ({ page } = editor = await openEditor(red, { viewport: { width: 1400, height: 1100 } }));
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual(editor.problems, []));

  const column = (name) => page.locator(`[data-field=${name}]`);
  const isMarked = (input) => input.evaluate(({ classList }) => classList.contains("input-error"));
  const saysWrong = (text) => page.locator(".can-problems", { hasText: text }).waitFor();
  const saved = async (id) => (await editor.nodes()).find((node) => node.id === id);
  const openDetails = async (id) => {
    await editor.open(id);
    await page.locator("[data-field=counter] option[value=Counter]").waitFor({ state: "attached" });
    await page.click(".can-row-head button");
  };

  it("check a checksum's fields as they are typed, and save only those of the chosen algorithm", async () => {
    await openDetails("sender");
    await column("algorithm").selectOption("crc8");
    await saysWrong("Missing “Checksum signal” of message 1");
    await column("polynomial").fill("0x2F");
    await column("algorithm").selectOption("e2e11");
    assert.deepEqual(await column("dataIdMode").locator("option").allInnerTexts(), ["Both bytes", "Nibble"]);
    await column("dataIdMode").selectOption("nibble");
    await column("dataId").fill("0x1234");
    await saysWrong("Wrong “Data id” of message 1");
    assert.ok(await isMarked(column("dataId")));
    await editor.screenshot("wrong-data-id", ".red-ui-tray");
    await column("dataId").fill("0x234");
    assert.ok(!(await isMarked(column("dataId"))));
    await page.click("[data-setting=messages] .red-ui-editableList-addButton");
    await editor.done();
    assert.deepEqual((await saved("sender")).messages, [
      { message: "EngineStatus", algorithm: "e2e11", dataId: "0x234", dataIdMode: "nibble" },
    ]);
  });

  it("do not drop a checksum signal that has no algorithm", async () => {
    await openDetails("stray");
    await saysWrong("Missing “Checksum” of message 1");
    assert.ok(await column("checksum").isVisible());
    await editor.done();
    assert.deepEqual((await saved("stray")).messages, [{ message: "EngineStatus", checksum: "Checksum" }]);
  });

  it("give up the database for plain frames", async () => {
    await editor.open("toPlain");
    await page.selectOption("#node-input-kind", "frames");
    await saysWrong("Missing “Id” of frame 1");
    assert.ok(await page.isHidden("#node-input-ecu"));
    await editor.screenshot("plain-frames", ".red-ui-tray");
    await column("id").fill("305");
    await editor.done();
    const { database, ecu, messages, waitForValues, frames } = await saved("toPlain");
    assert.deepEqual(
      { database, ecu, messages, waitForValues, frames, problems: await editor.problemsOf("toPlain") },
      {
        database: "",
        ecu: "",
        messages: [],
        waitForValues: false,
        frames: [{ id: "305", data: "00 00 00 00 00 00 00 00", cycleTime: "1000" }],
        problems: "",
      },
    );
  });

  it("give a watchdog an input once it has no bus", async () => {
    await editor.open("watch");
    await page.selectOption("#node-input-bus", "_ADD_");
    await editor.done();
    const { inputs, outputs, senders } = await saved("watch");
    assert.deepEqual(
      { inputs: Number(inputs), outputs: Number(outputs), senders },
      { inputs: 1, outputs: 1, senders: "together" },
    );
  });

  for (const { id, field, value, problem } of [
    { id: "j1939", field: "destination", value: "254", problem: "Wrong “Address to ask” of request 1" },
    { id: "diagnose", field: "did", value: "12345", problem: "Wrong “Identifier” of request 1" },
  ]) {
    it(`mark the wrong field of a request in ${id}`, async () => {
      await editor.open(id);
      await column(field).fill(value);
      await saysWrong(problem);
      assert.ok(await isMarked(column(field)));
      await editor.screenshot(`wrong-request-${id}`, ".red-ui-tray");
      await editor.done();
      assert.equal((await editor.problemsOf(id)).slice(0, problem.length), problem);
    });
  }

  it("leave a variable in a request to the deploy", async () => {
    assert.equal(await editor.problemsOf("variable"), "");
  });

  it("write out the addressing that a first byte implies", async () => {
    await editor.open("implied");
    await editor.done();
    const { txId, addressing, txAddress, rxAddress } = await saved("implied");
    assert.deepEqual(
      { txId, addressing, txAddress, rxAddress },
      { txId: "7E0", addressing: "extended", txAddress: "12", rxAddress: "12" },
    );
  });

  it("need either a file, or a folder for msg.filename", async () => {
    const file = page.locator("#node-input-file");
    await editor.open("replay");
    await file.fill("");
    await file.blur();
    await until(() => isMarked(file));
    await page.check("#node-input-allowFilename");
    await until(async () => !(await isMarked(file)));
    await editor.done();
    assert.match(await editor.problemsOf("replay"), /^Missing “In folder”/);
  });

  it("mark a node that must send on a bus that only listens", async () => {
    for (const id of ["silentIsotp", "silentJ1939"])
      await until(async () => /listen only/.test(await editor.problemsOf(id)), id);
    assert.equal(await editor.problemsOf("listener"), "");
  });
});
