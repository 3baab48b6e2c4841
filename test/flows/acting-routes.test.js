const fs = require("node:fs");
const path = require("node:path");
const { assert, exampleFile, sleep, until } = require("../support/helpers");
const { logIn, onTab, secured, startNodeRed } = require("../support/node-red");
const { startWire } = require("../support/wire");

describe("the admin routes that send, play or store", () => {
  const LOG = fs.readFileSync(exampleFile("vehicle.log"));
  let red, tokens, wire, flow;
  before(async () => {
    wire = await startWire();
    flow = onTab([
      { id: "bus", type: "can-bus", ...wire.settings, stallLimit: 60000 },
      { id: "deaf", type: "can-bus", listenOnly: true },
      { id: "in", type: "can-in", bus: "bus" },
      { id: "replay", type: "can-replay", file: exampleFile("vehicle.log"), loop: true, wires: [[], []] },
    ]);
    red = await startNodeRed({ flow, settings: { ...secured(), canReplayUploadLimit: 0.1 } });
    tokens = await logIn(red);
    await red.status("in", /connected/);
  });
  after(async () => {
    await red?.stop();
    wire.close();
  });

  const ask = async (route, body) => (await red.post(`can-dbc/${route}`, body, tokens.writer)).json();
  const upload = (name, body, headers = tokens.writer) =>
    fetch(`${red.url}/can-dbc/upload?name=${encodeURIComponent(name)}`, {
      method: "POST",
      body,
      headers: { "content-type": "application/octet-stream", ...headers },
    });
  const stored = () => fs.readdirSync(path.join(red.userDir, "can-logs")).sort();
  async function fallsSilent() {
    let count;
    await until(
      async () => ((count = wire.frames.length), await sleep(400), wire.frames.length === count),
      "silence",
    );
  }

  it("need write permission, and do nothing without it", async () => {
    for (const headers of [{}, tokens.reader]) {
      const body = { bus: "bus", frame: "123#", node: "replay" };
      const responses = ["send", "sending", "play"].map((route) =>
        red.post(`can-dbc/${route}`, body, headers),
      );
      responses.push(upload("a.log", "(1.0) can0 123#", headers));
      assert.deepEqual(
        (await Promise.all(responses)).map(({ status }) => status),
        [401, 401, 401, 401],
      );
    }
    assert.deepEqual(
      [wire.frames, fs.existsSync(path.join(red.userDir, "can-logs")), red.statuses.replay.text],
      [[], false, "stopped"],
    );
  });

  it("store a log in one folder, whatever its name, and never over another", async () => {
    const files = [];
    for (const name of ["../../flows.json", "drive.log", "drive.log", "..\\<b>.log", "..", "nul.log"])
      files.push((await (await upload(name, LOG)).json()).file);
    const names = ["flows.json", "drive.log", "drive-2.log", "_b_.log", "upload.log", "_nul.log"];
    assert.deepEqual([files, stored()], [names.map((name) => `can-logs/${name}`), names.toSorted()]);
    assert.deepEqual(fs.readFileSync(path.join(red.userDir, files[2])), LOG);
  });

  it("keep nothing that is too large or no log", async () => {
    const before = stored();
    const refused = [
      [Buffer.concat(Array(20).fill(LOG))],
      ["process.exit()"],
      [""],
      [LOG, { ...tokens.writer, "content-type": "text/plain" }],
    ];
    const codes = [];
    for (const [body, headers] of refused)
      codes.push((await (await upload("x.js", body, headers)).json()).error.code);
    assert.deepEqual(
      [codes, stored()],
      [["CAN_LIMIT_EXCEEDED", ...Array(3).fill("CAN_LOG_INVALID")], before],
    );
  });

  it("name a refused log as the user does", async () => {
    const { error } = await (await upload("notes.txt", "no log")).json();
    assert.match(error.message, /^Cannot read notes\.txt: [^/]+$/);
  });

  it("play and stop a replay, and no other node", async () => {
    assert.equal((await ask("play", { node: "replay" })).command, "start");
    await red.status("replay", /frames/);
    assert.equal((await ask("play", { node: "replay" })).command, "stop");
    await red.status("replay", /^stopped$/);
    assert.equal((await ask("play", { node: "in" })).error.code, "CAN_CLOSED");
  });

  it("respect listen-only, and name a bad frame", async () => {
    const bodies = [
      { bus: "deaf" },
      { bus: "deaf", interval: 10 },
      { frame: "12" },
      { interval: 0 },
      { message: "M", database: "in" },
    ];
    const replies = await Promise.all(
      bodies.map((body) => ask("send", { bus: "bus", frame: "123#", ...body })),
    );
    assert.deepEqual(
      replies.map(({ error }) => error.code),
      ["CAN_LISTEN_ONLY", "CAN_LISTEN_ONLY", "CAN_INVALID_FRAME", "CAN_INVALID_SETTING", "CAN_CLOSED"],
    );
  });

  const ENDS = {
    "its editor goes silent": fallsSilent,
    "Node-RED stalls": () => red.whileStalled(fallsSilent),
    "the flows are deployed": async () => {
      await red.post("flows", flow, tokens.writer);
      await fallsSilent();
    },
  };
  for (const [when, end] of Object.entries(ENDS)) {
    it(`end a repeated frame for good when ${when}`, async () => {
      const { sender } = await ask("send", { bus: "bus", frame: "305#01", interval: 10 });
      await wire.more(3);
      await end();
      await sleep(100);
      const count = wire.frames.length;
      assert.deepEqual((await ask("sending", { keep: [sender] })).senders, [{ isRunning: false }]);
      await sleep(200);
      assert.equal(wire.frames.length, count);
    });
  }
});
