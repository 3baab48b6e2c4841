const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { assert, sleep, tempFile, tempFolder, until } = require("../support/helpers");
const { assertNoLeaks } = require("../support/leaks");
const { onTab, startNodeRed } = require("../support/node-red");
const { enginesOf, isAlive } = require("../support/processes");
const { startWire } = require("../support/wire");

const DBC = `BO_ 1 Cmd: 3 Rig
 SG_ Count : 0|8@1+ (1,0) [0|255] "" Ecu
 SG_ Speed : 8|8@1+ (1,0) [0|255] "" Ecu
 SG_ Sum : 16|8@1+ (1,0) [0|255] "" Ecu
BO_ 2 State: 0 Ecu
`;
const CYCLIC = [
  { id: "command", type: "inject", wires: [["cyclic"]] },
  {
    id: "cyclic",
    type: "can-cyclic",
    bus: "bus",
    database: "db",
    messages: [{ message: "Cmd", cycleTime: 5, counter: "Count", algorithm: "xor", checksum: "Sum" }],
  },
  { id: "complete", type: "complete", scope: ["cyclic"], wires: [["done"]] },
];
const numbered = (count) =>
  Array.from({ length: count }, (_, index) => [5, index.toString(16).padStart(8, "0")]);
const numbersOf = (messages) => messages.map(({ payload }) => payload.data.readUInt32BE());

describe("a real Node-RED with a bus in an engine", () => {
  let red, wire;
  before(function () {
    if (process.platform !== "linux") this.skip();
  });
  beforeEach(async () => {
    wire = await startWire();
    if (!red?.isRunning()) red = await startNodeRed({ ownGroup: true });
  });
  afterEach(async () => {
    if (red.isRunning()) await red.deploy(onTab([]));
    wire.close();
  });
  after(() => red?.stop());

  async function deploy(nodes, settings, database = { source: "text", text: DBC }) {
    red.debugs = {};
    red.statuses = {};
    const bus = { id: "bus", type: "can-bus", ...wire.settings, stallLimit: 60000, ...settings };
    await red.deploy(onTab([bus, { id: "db", type: "can-dbc", ...database }, ...nodes]));
    await red.status("bus", /connected/);
  }
  const codes = () => red.debug("errors").map(({ error }) => error.code);
  function assertUnbroken(frames) {
    const faults = frames.filter(
      ({ data }, index) => data[0] !== index % 256 || data[2] !== (data[0] ^ data[1]),
    );
    assert.deepEqual(faults, []);
  }
  async function silence() {
    for (let count; count !== wire.frames.length; await sleep(500)) count = wire.frames.length;
  }

  it("gets every frame of a stall, in order and with the time of its arrival", async () => {
    await deploy([{ id: "in", type: "can-in", bus: "bus", wires: [["frames"]] }, ...CYCLIC]);
    const end = await red.whileStalled(async () => {
      await wire.send(...numbered(20000));
      // Each cycle shows that the engine has had a turn to read.
      await wire.more(50);
      return Date.now();
    });
    const frames = await red.take("frames", 20000);
    assert.deepEqual(numbersOf(frames), [...Array(20000).keys()]);
    assert.ok(frames.at(-1).payload.timestamp <= end);
  });

  it("drops and counts what the backlog cannot hold, and ends with the newest", async () => {
    await deploy([{ id: "in", type: "can-in", bus: "bus", wires: [["frames"]] }, ...CYCLIC], {
      backlog: 1000,
    });
    await red.whileStalled(() => wire.send(...numbered(50000)).then(() => wire.more(50)));
    const frames = red.debug("frames");
    await red.until(() => numbersOf(frames.slice(-1))[0] === 49999);
    await red.until(() => red.statuses.in.bus.received + red.statuses.in.bus.dropped === 50000);
    const numbers = numbersOf(frames);
    const { bus, text } = red.statuses.in;
    assert.deepEqual([bus.received, numbers.at(-1000), bus.dropped > 0], [numbers.length, 49000, true]);
    assert.ok(numbers.every((number, index) => index === 0 || number > numbers[index - 1]));
    assert.match(text, /lost/);
  });

  it("sends cycles with their counter and checksum through a stall and a reload", async () => {
    const file = tempFile("rig.dbc", DBC);
    await deploy(CYCLIC, {}, { source: "file", files: [file] });
    await red.status("cyclic", /sending|skipped/);
    await red.inject("command", { payload: { Speed: 9 } });
    await red.take("done");
    await red.whileStalled(() => wire.more(200));
    fs.writeFileSync(file, DBC.replace("BO_ 1 ", "BO_ 7 "));
    await red.until(() => wire.frames.at(-1).id === 7);
    assertUnbroken(wire.frames);
    assert.deepEqual([wire.frames.at(-1).data[1], codes()], [9, []]);
  });

  it("pauses them when the stall passes its limit, then resumes and tells a Catch node", async () => {
    await deploy(CYCLIC, { stallLimit: 1500 });
    await wire.more(5);
    await red.whileStalled(silence);
    await wire.more(5);
    const [{ error }] = await red.take("errors");
    assert.deepEqual([error.code, error.source.id, codes()], ["CAN_STALLED", "cyclic", []]);
    assertUnbroken(wire.frames);
    await red.until(() => red.statuses.cyclic.cyclic?.skipped >= 90);
  });

  it("stays stopped after a pause if the Catch node is wired to a stop", async () => {
    const stopping = [
      { id: "stalled", type: "catch", wires: [["toStop"]] },
      {
        id: "toStop",
        type: "change",
        rules: [{ t: "set", p: "payload", pt: "msg", to: "stop", tot: "str" }],
        wires: [["cyclic"]],
      },
    ];
    await deploy([...CYCLIC, ...stopping], { stallLimit: 1500 });
    await wire.more(5);
    const count = await red.whileStalled(() => silence().then(() => wire.frames.length));
    await red.take("done");
    await sleep(300);
    assert.equal(wire.frames.length, count);
  });

  it("completes a stop only when the engine has obeyed it", async () => {
    await deploy([
      ...CYCLIC,
      { id: "last", type: "inject", wires: [["out"]] },
      { id: "out", type: "can-out", bus: "bus" },
    ]);
    await wire.more(5);
    const [engine] = enginesOf(red.child.pid);
    process.kill(engine, "SIGSTOP");
    await red.inject("command", { payload: "stop" });
    await sleep(200);
    const early = red.debug("done").length;
    process.kill(engine, "SIGCONT");
    await red.take("done");
    await red.inject("last", { payload: "7FF#" });
    await red.until(() => wire.frames.some(({ id }) => id === 0x7ff));
    await sleep(100);
    assert.deepEqual([early, wire.frames.at(-1).id], [0, 0x7ff]);
  });

  it("keeps the engine and its cycles through a partial deploy, until one removes their node", async () => {
    const stays = { id: "in", type: "can-in", bus: "bus" };
    await deploy([stays, ...CYCLIC]);
    await wire.more(5);
    const engines = enginesOf(red.child.pid);
    const flow = await (await fetch(`${red.url}/flows`)).json();
    await red.deploy(
      flow.map((node) => (node.id === "in" ? { ...node, name: "changed" } : node)),
      "nodes",
    );
    await wire.more(5);
    assertUnbroken(wire.frames);
    await red.deploy(
      flow.filter(({ id }) => id !== "cyclic"),
      "nodes",
    );
    await silence();
    assert.deepEqual(enginesOf(red.child.pid), engines);
  });

  it("tells a Catch node of an engine that crashed, and goes on", async () => {
    await deploy(CYCLIC);
    await wire.more(5);
    process.kill(enginesOf(red.child.pid)[0], "SIGKILL");
    const [{ error }] = await red.take("errors");
    assert.match(`${error.code} ${error.message}`, /CAN_BUS_UNAVAILABLE.*ended \(SIGKILL\)/);
    await red.until(() => red.statuses.bus.bus.reconnects === 1);
    await wire.more(5);
  });

  it("leaks no process, descriptor, thread or timer in 100 redeploys under traffic", async () => {
    const sending = setInterval(() => wire.send([2, ""]), 5);
    try {
      // Two deploys in three change the bus, and the third keeps it.
      const buses = [1000, 1000, 2000].map((maxAge) => ({
        id: "bus",
        type: "can-bus",
        ...wire.settings,
        maxAge,
      }));
      await assertNoLeaks(red, { buses, sockets: wire.clients, rounds: 100 });
    } finally {
      clearInterval(sending);
    }
  });

  it("does not miss a message in a stall, but does when it really stops", async () => {
    const messages = [{ message: "State", cycleTime: 500 }];
    const sending = setInterval(() => wire.send([2, ""]), 2);
    try {
      await deploy([
        { id: "watch", type: "can-watch", bus: "bus", database: "db", messages, wires: [["events"]] },
      ]);
      await red.status("watch", /watching/);
      // So many that the flow takes long to catch up. The watched frame is among them, so that the wire has no gap.
      await red.whileStalled(async () => {
        for (let part = 0; part < 100; part++) await wire.send(...numbered(1000), [2, ""]);
        await sleep(2500);
      });
      await red.until(() => red.statuses.watch.text === "watching 1");
      await sleep(1000);
      assert.deepEqual(red.debug("events"), []);
    } finally {
      clearInterval(sending);
    }
    assert.equal((await red.take("events"))[0].payload.event, "missing");
  });

  it("replays a log on the bus whole and in order, and stops it when told", async () => {
    const log = numbered(3000).map(([, data]) => `(1.0) can0 005#${data}\n`);
    const replay = {
      id: "replay",
      type: "can-replay",
      bus: "bus",
      file: tempFile("a.log", log.join("")),
      timing: "none",
      loop: true,
    };
    await deploy(
      [
        { id: "command", type: "inject", wires: [["replay"]] },
        { ...replay, wires: [[], ["end"]] },
      ],
      { maxAge: 15000 },
    );
    await red.inject("command", { payload: "start" });
    await wire.more(4000);
    await red.inject("command", { payload: "stop" });
    assert.equal((await red.take("end"))[0].topic, "stopped");
    await silence();
    assert.deepEqual(
      [wire.frames.filter(({ data }, index) => data.readUInt32BE() !== index % 3000), codes()],
      [[], []],
    );
  });

  it("leaves no engine and no sending behind when it is killed in a stall", async () => {
    await deploy(CYCLIC);
    await wire.more(5);
    const [engine] = enginesOf(red.child.pid);
    await red.whileStalled(() => red.child.kill("SIGKILL") && once(red.child, "exit"));
    await until(() => !isAlive(engine) && wire.clients() === 0, "the engine to go");
  });

  const endings = {
    "Ctrl-C": () => process.kill(-red.child.pid, "SIGINT"),
    "a service manager's signal, which reaches the engine too": (engine) =>
      [engine, red.child.pid].forEach((pid) => process.kill(pid, "SIGTERM")),
  };
  for (const [title, end] of Object.entries(endings)) {
    it(`finishes a recording at ${title}`, async () => {
      const file = path.join(tempFolder(), "a.asc");
      await deploy([
        { id: "in", type: "can-in", bus: "bus", wires: [["record", "frames"]] },
        { id: "record", type: "can-record", file, format: "asc" },
        ...CYCLIC,
      ]);
      await wire.send(...numbered(500));
      await red.take("frames", 500);
      const [engine] = enginesOf(red.child.pid);
      red.log = "";
      end(engine);
      const [exitCode] = await once(red.child, "close");
      const recording = fs.readFileSync(file, "utf8");
      assert.deepEqual([exitCode, isAlive(engine), recording.match(/ Rx /g).length], [0, false, 500]);
      assert.match(recording, /End TriggerBlock\s*$/);
      assert.doesNotMatch(red.log, /\[(?:warn|error)\]/);
    });
  }
});
