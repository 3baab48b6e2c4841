const { execFile } = require("node:child_process");
const fs = require("node:fs");
const http = require("node:http");
const path = require("node:path");
const { text } = require("node:stream/consumers");
const { promisify } = require("node:util");
const { assert, exampleFlow, ROOT, sleep, until, VEHICLE } = require("../../support/helpers");
const { onTab, startNodeRed } = require("../../support/node-red");
const { startWire } = require("../../support/wire");

/** Runs on Windows, in a user directory that has the package installed and a name with blanks and other scripts. */

const userDir = process.env.CAN_USER_DIR;
const PATIENCE_MS = Number(process.env.CAN_TEST_PATIENCE_MS);
/** libuv's UV_FS_O_EXLOCK, with which no other program may open the file. */
const EXCLUSIVE = 0x10000000;

const DBC_FILE = path.join(userDir, "Größen und Maße.dbc");
const RECORDING = "Läufe\\erste Fahrt.log";
const dbcWith = (factor) => `BO_ 1 Cmd: 1 Rig
 SG_ Count : 0|8@1+ (1,0) [0|255] "" Ecu
BO_ 2 State: 1 Ecu
 SG_ Level : 0|8@1+ (${factor},0) [0|0] "" Rig
`;

function flowOn(wire) {
  const cmd = { message: "Cmd", cycleTime: 10, counter: "Count" };
  return onTab([
    { id: "bus", type: "can-bus", ...wire.settings, maxAge: PATIENCE_MS, stallLimit: PATIENCE_MS },
    { id: "db", type: "can-dbc", files: [DBC_FILE] },
    { id: "decode", type: "can-decode", bus: "bus", database: "db", wires: [["values"]] },
    { id: "in", type: "can-in", bus: "bus", wires: [["record"]] },
    { id: "recorder", type: "inject", wires: [["record"]] },
    { id: "record", type: "can-record", file: RECORDING, wires: [["files"]] },
    { id: "command", type: "inject", wires: [["cyclic"]] },
    { id: "cyclic", type: "can-cyclic", bus: "bus", database: "db", autostart: false, messages: [cmd] },
    { id: "play", type: "inject", wires: [["replay"]] },
    { id: "replay", type: "can-replay", allowFilename: true, folder: userDir, wires: [["replayed"]] },
  ]);
}

/** In place of `fetch`, which cannot connect under Wine. It gives the text of the reply. */
function post(url, type, body) {
  const options = { method: "POST", agent: false, headers: { "content-type": type } };
  return new Promise((resolve, reject) => {
    http
      .request(url, options, (reply) => resolve(text(reply)))
      .on("error", reject)
      .end(body);
  });
}

describe("a flow on Windows", () => {
  let red, wire;
  before(async () => {
    assert.equal(process.platform, "win32");
    fs.writeFileSync(DBC_FILE, dbcWith(1));
    wire = await startWire();
    red = await startNodeRed({ userDir, flow: flowOn(wire) });
    red.post = (route, body) => post(`${red.url}/${route}`, "application/json", JSON.stringify(body));
    await red.status("bus", /^connected/);
  });
  after(async () => {
    await red?.stop();
    await until(() => wire.clients() === 0, "the engine to end");
    wire.close();
  });

  async function levelOf(hex) {
    await wire.send([2, hex]);
    return (await red.take("values"))[0].payload.Level;
  }

  async function replayedIds(filename, count) {
    await red.inject("play", { payload: "play", filename });
    return (await red.take("replayed", count)).map(({ payload }) => payload.id);
  }

  it("decodes, and its engine has been granted fine timers", async () => {
    assert.equal(await levelOf("07"), 7);
    assert.doesNotMatch(red.log, /\[(?:warn|error)\] \[/);
  });

  it("sends a cyclic message through a stall with no gap in its counter, until it is stopped", async () => {
    await red.inject("command", { payload: "start" });
    await wire.more(5);
    await red.whileStalled(() => wire.more(30));
    await red.inject("command", { payload: "stop" });
    for (let count; count !== wire.frames.length; await sleep(500)) count = wire.frames.length;
    const counters = wire.frames.map(({ data }) => data[0]);
    assert.deepEqual(
      counters,
      counters.map((_, index) => index % 256),
    );
  });

  it("records while another program reads the file, and replays it", async () => {
    const file = path.join(userDir, RECORDING);
    await until(() => fs.existsSync(file));
    const reader = fs.openSync(file, "r");
    await levelOf("08");
    await until(() => fs.readFileSync(file, "latin1").includes("002#08"));
    await red.inject("recorder", { payload: "stop" });
    const [finished] = await red.take("files");
    fs.closeSync(reader);
    assert.equal(finished.filename, file);
    assert.deepEqual(await replayedIds(RECORDING, 2), [2, 2]);
  });

  it("stores an upload under its own name, and replays it", async () => {
    const name = encodeURIComponent("C:\\Übung\\Fahrt 試験.log");
    const log = "(1.000000) can0 123#01\r\n";
    const reply = await post(`${red.url}/can-dbc/upload?name=${name}`, "application/octet-stream", log);
    const { file } = JSON.parse(reply);
    assert.equal(file, "can-logs/Fahrt 試験.log");
    assert.deepEqual(await replayedIds(file, 1), [0x123]);
  });

  it("names the cause when another program holds a log", async () => {
    const held = fs.openSync(path.join(userDir, RECORDING), fs.constants.O_RDWR | EXCLUSIVE);
    await red.inject("play", { payload: "play", filename: RECORDING });
    const [{ error }] = await red.take("errors");
    fs.closeSync(held);
    assert.match(error.message, /another program holds it open/);
  });

  it("keeps its database while an editor holds the changed file, and loads it afterwards", async () => {
    const held = fs.openSync(DBC_FILE, fs.constants.O_RDWR | EXCLUSIVE);
    fs.writeSync(held, dbcWith(2));
    await red.until(() => /Maße\.dbc: another program holds it open/.test(red.log));
    assert.equal(await levelOf("07"), 7);
    fs.closeSync(held);
    await red.until(async () => (await levelOf("07")) === 14);
  });

  it("is run by can-dbc test, which finds files beside the flow and writes its report", async () => {
    const adapt = (node) => {
      if (node.type === "can-dbc") return { id: node.id, type: node.type, files: [".\\Wägen.dbc"] };
      return node.type === "can-watch" ? { ...node, timeout: PATIENCE_MS } : node;
    };
    const [flowFile, junit] = ["ganzer Test.json", "Berichte ä\\junit.xml"].map((name) =>
      path.join(userDir, name),
    );
    fs.writeFileSync(path.join(userDir, "Wägen.dbc"), VEHICLE);
    fs.writeFileSync(flowFile, JSON.stringify(exampleFlow("A whole test").map(adapt)));
    const command = path.join(userDir, "node_modules/node-red-contrib-can-dbc/dist/cli/main.js");
    const parameters = [command, "test", flowFile, "--junit", junit, "--timeout", PATIENCE_MS / 1000];
    // Node-RED is found from the current folder.
    const { stdout } = await promisify(execFile)(process.execPath, parameters, { cwd: ROOT });
    assert.match(stdout, /Passed: 3 of 3/);
    assert.match(fs.readFileSync(junit, "utf8"), /tests="3" failures="0" errors="0"/);
  });
});
