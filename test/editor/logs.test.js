const fs = require("node:fs");
const path = require("node:path");
const { openEditor } = require("../support/editor");
const { assert, exampleFile, tempFolder, until } = require("../support/helpers");
const { logIn, onTab, secured, startNodeRed } = require("../support/node-red");

describe("recording and replay in the editor", () => {
  const LOG = fs.readFileSync(exampleFile("vehicle.log"));
  let red, tokens, editor, page, network, home;
  const stored = async (id) => (await editor.nodes()).find((node) => node.id === id);
  const uploads = () => fs.readdirSync(path.join(red.userDir, "can-logs"));
  function write(file, content, age = 0) {
    const whole = path.resolve(red.userDir, file);
    const time = new Date(Date.now() - age * 60_000);
    fs.mkdirSync(path.dirname(whole), { recursive: true });
    fs.writeFileSync(whole, content);
    fs.utimesSync(whole, time, time);
  }

  before(async () => {
    home = tempFolder();
    const replay = (id, file, more) => ({ id, type: "can-replay", file, wires: [[], []], ...more });
    const flow = onTab([
      { id: "bus", type: "can-bus", driver: "virtual" },
      replay("missing", "logs/none.log"),
      replay("other-channel", exampleFile("vehicle.log"), { channel: "can9" }),
      replay("broken", exampleFile("vehicle.log"), { speed: "fast" }),
      replay("good", exampleFile("vehicle.log")),
      { id: "record", type: "can-record", file: "~/drive.log", autostart: false },
    ]);
    red = await startNodeRed({ flow, settings: secured(), env: { HOME: home, USERPROFILE: home } });
    tokens = await logIn(red);
    write("can-logs/upload.log", LOG, 4);
    write("logs/old.asc", "", 3);
    write("logs/notes.txt", "");
    write(path.join(home, "drive.log"), LOG, 2);
    write(path.join(home, "drive-002.log"), LOG, 1);
    write(path.join(home, "private.log"), "");
    ({ page } = editor = await openEditor(red, { login: "writer", viewport: { width: 1024, height: 768 } }));
    network = await page.context().newCDPSession(page);
    await network.send("Network.enable");
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual(editor.problems.splice(0), []));

  async function cancel() {
    await page.click("#node-dialog-cancel");
    await editor.settle(".can-form", "detached");
  }
  const limitUpload = (uploadThroughput) =>
    network.send("Network.emulateNetworkConditions", {
      offline: false,
      latency: 0,
      downloadThroughput: -1,
      uploadThroughput,
    });
  /** Returns while the file is partly sent. */
  async function beginUpload(name, content) {
    await limitUpload(50_000);
    const buffer = Buffer.alloc(content.length * Math.ceil(2e6 / content.length), content);
    await page.setInputFiles("#can-log-picker", { name, mimeType: "text/plain", buffer });
    await page.getByText(/Uploading… [1-9]\d?%/).waitFor();
  }

  it("says what came of a press of the replay's button", async () => {
    const presses = [
      ["missing", /none\.log: there is no such file/],
      ["other-channel", /no frame on channel "can9"/],
      ["broken", /Speed/],
      ["good", /Playing the log/],
      ["good", /has stopped/],
    ];
    for (const [id, text] of presses) {
      await editor
        .shape(id)
        .locator(".red-ui-flow-node-button-button")
        .click({ position: { x: 5, y: 8 } });
      await page.locator(".red-ui-notification", { hasText: text }).waitFor();
    }
  });

  it("lists no file to a reader, and no folder that a request names", async () => {
    assert.equal((await red.post("can-dbc/logs", {}, tokens.reader)).status, 401);
    const { logs } = await (await red.post("can-dbc/logs", { folder: home }, tokens.writer)).json();
    assert.deepEqual(
      logs.map((log) => log.path),
      [path.join(home, "drive-002.log"), path.join(home, "drive.log"), "logs/old.asc", "can-logs/upload.log"],
    );
  });

  it("offers the recordings and uploads, and marks a folder", async () => {
    await editor.open("missing");
    await page.fill("#node-input-file", "logs/");
    await page.getByText("This is a folder").waitFor();
    await page.selectOption("#can-logs", "can-logs/upload.log");
    await editor.done();
    assert.equal((await stored("missing")).file, "can-logs/upload.log");
  });

  it("stops an upload at Cancel, and keeps nothing of it", async () => {
    await editor.open("missing");
    await beginUpload("cancelled.log", LOG);
    await page.click("#node-dialog-ok");
    await cancel();
    await limitUpload(-1);
    await until(() => uploads().length === 1, "the draft to go");
    assert.equal((await stored("missing")).file, "can-logs/upload.log");
  });

  it("stays open if the upload that Done waits for fails, and closes once one is stored", async () => {
    await editor.open("missing");
    await beginUpload("notes.txt", "no log\n");
    await page.click("#node-dialog-ok");
    await limitUpload(-1);
    await page.getByText("Cannot read notes.txt").waitFor();

    await beginUpload("big.log", LOG);
    await page.click("#node-dialog-ok");
    await page.getByText("The dialog closes when").waitFor();
    await editor.screenshot("replay-upload");
    await limitUpload(-1);
    await editor.settle(".can-form", "detached");
    assert.equal((await stored("missing")).file, "can-logs/big.log");
  });

  it("chooses no bus for a node that would send on it, unless it cannot work without one", async () => {
    const buses = {};
    for (const [index, type] of ["can-replay", "can-cyclic", "can-out"].entries()) {
      const id = await editor.drop(type, 380, 350 + 60 * index);
      await editor.open(id);
      await editor.screenshot(`new-${type}`);
      await editor.done();
      buses[type] = (await stored(id)).bus;
    }
    assert.deepEqual(buses, { "can-replay": "", "can-cyclic": "", "can-out": "bus" });
  });

  it("takes a new recording's format from its ending, and marks an ending that it cannot write", async () => {
    const id = await editor.drop("can-record", 380, 530);
    await editor.open(id);
    await page.fill("#node-input-file", "logs/");
    await page.getByText("folder are called can.log").waitFor();
    await page.fill("#node-input-file", "drive.csv");
    await page.getByText("cannot write .csv files").waitFor();
    await editor.screenshot("record-ending");
    await editor.done();
    assert.match(await editor.problemsOf(id), /ends in \.csv/);

    await editor.open(id);
    await page.fill("#node-input-file", "drive.asc");
    await editor.done();
    assert.deepEqual(
      { format: (await stored(id)).format, problems: await editor.problemsOf(id) },
      { format: "auto", problems: "" },
    );
  });
});
