const fs = require("node:fs");
const path = require("node:path");
const { mdfOf } = require("../support/binary-logs");
const { assert, corpus, tempFile, tempFolder, VEHICLE } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");
const { KCD, largeDatabase, SYM } = require("../support/other-databases");

describe("files in a real Node-RED with a small heap and a Project", () => {
  let red;
  const working = tempFolder();
  const projects = tempFolder();
  before(async () => {
    const settings = { fileWorkingDirectory: working };
    red = await startNodeRed({ settings, env: { NODE_OPTIONS: "--max-old-space-size=128" } });
  });
  beforeEach(() => Object.assign(red, { debugs: {}, statuses: {} }));
  after(() => red?.stop());

  const playing = (file, database) =>
    onTab([
      { id: "db", type: "can-dbc", ...database },
      {
        id: "replay",
        type: "can-replay",
        file,
        timing: "none",
        autostart: true,
        wires: [["decode"], ["end"]],
      },
      { id: "decode", type: "can-decode", database: "db", wires: [["values"], []] },
    ]);

  it("plays a CANedge file through can-decode", async function () {
    if (!corpus()) this.skip();
    const file = corpus("more-logs", "canedge-new.mf4");
    const { total, frames } = JSON.parse(fs.readFileSync(`${file}.json`, "utf8"));
    const text = `FormatVersion=6.0\n{SEND}\n[Motion]\nID=019h\nVar=First unsigned 0,8\n`;
    await red.deploy(playing(file, { source: "text", text }));
    const expected = frames.filter(({ id }) => id === 0x19).map(({ data }) => parseInt(data.slice(0, 2), 16));
    const [{ payload }] = await red.take("end");
    assert.deepEqual([payload.frames, payload.warnings, expected.length > 10], [total, [], true]);
    assert.deepEqual(
      (await red.take("values", expected.length)).map((msg) => msg.payload.First),
      expected,
    );
  });

  it("looks in fileWorkingDirectory after the user directory, and reloads a KCD", async () => {
    fs.writeFileSync(path.join(working, "drive.mf4"), mdfOf([[["123#010FFE0A37", 0]]], { unfinished: true }));
    fs.writeFileSync(path.join(working, "bus.kcd"), VEHICLE);
    fs.writeFileSync(path.join(red.userDir, "bus.kcd"), KCD);
    await red.deploy(playing("drive.mf4", { files: ["bus.kcd"], bus: "Drive" }));
    assert.equal((await red.take("values"))[0].payload.Value, 0x37);
    fs.writeFileSync(
      path.join(red.userDir, "bus.kcd"),
      KCD.replace("</Bus>", '<Message id="1" name="New"/></Bus>'),
    );
    await red.status("db", /2 messages/);
  });

  it("refuses a database that would fill the heap, and goes on", async () => {
    await red.deploy(playing("drive.mf4", { files: [tempFile("large.dbc", largeDatabase("DBC", 70000))] }));
    const [{ error }] = await red.take("errors");
    assert.deepEqual([error.code, /128 MB of memory/.test(error.message)], ["CAN_LIMIT_EXCEEDED", true]);
    await red.deploy(playing("drive.mf4", { source: "text", text: SYM }));
    await red.take("values");
  });

  it("finds them in the folder of the active Project", async () => {
    await red.stop();
    red = await startNodeRed({ settings: { editorTheme: { projects: { enabled: true, path: projects } } } });
    const user = { git: { user: { name: "Test", email: "test@example.invalid" } } };
    await red.post("settings/user", user);
    const project = {
      name: "rig",
      credentialSecret: false,
      files: { flow: "flows.json", credentials: "flows_cred.json" },
    };
    const response = await red.post("projects", project);
    assert.equal(response.status, 200, await response.text());
    await red.until(() => red.starts > 1);
    fs.writeFileSync(path.join(projects, "rig/bus.sym"), SYM);
    fs.writeFileSync(path.join(projects, "rig/drive.log"), "(1.0) can0 123#020FFE0A30\n");
    await red.deploy(playing("drive.log", { files: ["bus.sym"] }));
    assert.equal((await red.take("values"))[0].payload.Value, 30);
  });
});
