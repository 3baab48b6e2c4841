const fs = require("node:fs");
const path = require("node:path");
const { closeRig, commandDbc, commandRig, cyclic } = require("../support/command-rig");
const { load, textDatabase, virtualBus } = require("../support/flow");
const { assert, sleep, tempFile, tempFolder, toFrame, until } = require("../support/helpers");

const SPELLINGS = [
  "Stop",
  "stop\n",
  Buffer.from("STOP\r\n"),
  Buffer.from("stop\0"),
  new TextEncoder().encode("stop"),
  Buffer.from("stop").toJSON(),
];

describe("a stop for can-cyclic", () => {
  afterEach(closeRig);

  it("is obeyed whatever else the message holds, and is no error", async () => {
    const rig = await commandRig([cyclic()]);
    const stops = [
      ...SPELLINGS.flatMap((text) => [{ payload: text }, { command: text, payload: 5 }]),
      ...["plant/halt", "State", "Speed", "7FF", 99, {}, true].map((topic) => ({ topic, payload: "stop" })),
      { payload: "stop", command: "blink" },
      { command: "stop", topic: "004", payload: toFrame("004#00") },
      { command: "stop", topic: "State", payload: { event: "missing", message: "State", silentMs: 7 } },
      { command: "stop", topic: "State", payload: { Speed: 5 }, frame: toFrame("004#00") },
      { command: "stop", payload: { Speed: 9999 }, error: { code: "CAN_OUT_OF_RANGE" } },
    ];
    for (const stop of stops) {
      rig.send("cyclic", { payload: "start" });
      assert.equal((await rig.hears("Cmd", "Aux"))[0].Speed, 0);
      rig.send("cyclic", stop);
      await rig.hears();
      await rig.take("completed", 2);
    }
    assert.deepEqual(await rig.codes(), []);
  });

  it("takes the values that come with it, or says why not", async () => {
    const rig = await commandRig([cyclic()]);
    rig.send("cyclic", { command: "stop", payload: { Speed: 9999, Brake: 5 } });
    await rig.hears();
    const [{ code, message }, ...others] = await rig.caught();
    assert.deepEqual([code, others], ["CAN_OUT_OF_RANGE", []]);
    assert.match(message, /Sending has stopped/);
    rig.send(
      "cyclic",
      { command: "stop", payload: { Speed: 7 } },
      { command: "stop", topic: "Gear", payload: "Park" },
      { topic: "Cmd", payload: "start" },
    );
    assert.deepEqual(await rig.hears("Cmd"), [{ name: "Cmd", Speed: 7, Brake: 0, Gear: "Park" }]);
  });

  it("is a value where the topic is a signal with that label, also while the database loads", async () => {
    const once = { id: "once", type: "sink", wires: [["cyclic"]] };
    const rig = await commandRig([cyclic(), once]);
    await rig.reload({ gears: ["Go", "Stop"] });
    rig.events.once("flows:started", () => rig.send("cyclic", { topic: "Gear", payload: "Stop" }));
    await rig.change("db");
    assert.equal((await rig.hears("Cmd", "Aux"))[0].Gear, "Stop");
    rig.send("cyclic", { topic: "Gear", payload: Buffer.from("Stop") });
    await rig.hears();
  });

  it("is obeyed if it was a label in the last database, and is none in the one that it waits for", async () => {
    const rig = await commandRig([cyclic()]);
    await rig.reload({ gears: ["Go", "Stop"] });
    rig.events.once("flows:started", () => rig.send("cyclic", { topic: "Gear", payload: "Stop" }));
    await rig.change("db", { files: [tempFile("no-label.dbc", commandDbc())] });
    await rig.next("completed");
    await rig.hears();
  });

  it("goes before an earlier start that waits for the database", async () => {
    const rig = await commandRig([cyclic({ autostart: false })]);
    rig.events.once("flows:started", () =>
      rig.send("cyclic", { payload: "start" }, { topic: "Cmd", payload: "stop" }),
    );
    await rig.change("db");
    await rig.hears("Aux");
  });

  it("is remembered while the database is missing", async () => {
    const rig = await commandRig([cyclic()], { isMissing: true });
    rig.send("cyclic", { topic: "Cmd", payload: "stop" });
    await rig.next("completed");
    assert.deepEqual(await rig.codes(), ["CAN_DBC_UNREADABLE"]);
    await rig.reload();
    await rig.hears("Aux");
  });

  it("is remembered while the database does not suit the node", async () => {
    const rig = await commandRig([cyclic({ ecu: "", messages: ["Cmd"] })]);
    rig.send("cyclic", { payload: { Speed: 2000 } });
    await rig.reload({ name: "Command" });
    rig.send("cyclic", { payload: "stop" });
    await rig.reload();
    await rig.hears();
    assert.deepEqual(await rig.codes(), ["CAN_UNKNOWN_MESSAGE"]);
  });

  for (const [id, broken, mended] of [
    ["bus", { driver: "none" }, { driver: "virtual" }],
    ["db", { j1939: "maybe" }, { j1939: "auto" }],
  ]) {
    it(`is remembered while the settings of "${id}" are wrong`, async () => {
      const rig = await commandRig([cyclic()]);
      await rig.change(id, broken);
      rig.send("cyclic", { payload: "stop" });
      await rig.next("completed");
      await rig.change(id, mended);
      await rig.hears();
    });
  }

  it("holds for a message that gets both a new name and a new id", async () => {
    const rig = await commandRig([cyclic()]);
    rig.send("cyclic", { topic: "Cmd", payload: "stop" });
    await rig.reload({ name: "Command", id: 9 });
    await rig.hears("Aux");
    assert.match(rig.logged("cyclic").join(), /wait for a start.*"Command"/);
    rig.send("cyclic", { payload: "start" });
    await rig.hears("Command", "Aux");
  });

  it("is forgotten when the node's own settings change, but not its name", async () => {
    const shared = [virtualBus("bus"), textDatabase(commandDbc())];
    const flow = await load([...shared, cyclic()]);
    flow.send("cyclic", { payload: "stop" });
    await flow.deploy([...shared, cyclic({ name: "Drive" })], "nodes");
    await flow.status("cyclic", /stopped/);
    await flow.deploy([...shared, cyclic({ range: "clamp" })], "nodes");
    await flow.status("cyclic", /sending 2|skipped/);
  });
});

describe("a message for can-cyclic", () => {
  afterEach(closeRig);

  it("is taken whole or not at all", async () => {
    const rig = await commandRig([cyclic({ autostart: false })]);
    const payload = { Speed: 5 };
    const refused = [
      { payload, fault: "smoke" },
      { payload, fault: "counter" },
      { payload, fault: "silence", cycles: 0 },
      { payload: { ...payload, Lamp: 10 }, fault: "silence" },
    ];
    rig.send("cyclic", ...refused.map((msg) => ({ ...msg, command: "start" })));
    await rig.hears();
    rig.send("cyclic", { payload: "start" });
    assert.deepEqual([(await rig.hears("Cmd", "Aux"))[0].Speed, (await rig.codes()).length], [0, 4]);
  });

  it("leaves a lasting fault in force through a partial deploy", async () => {
    const rig = await commandRig([cyclic()]);
    rig.send("cyclic", { topic: "Aux", fault: "silence" });
    await rig.change("bus");
    await rig.hears("Cmd");
  });
});

describe("a stop for the log nodes", () => {
  afterEach(closeRig);
  const replay = (settings) => ({
    id: "n",
    type: "can-replay",
    file: tempFile("a.log", "(0.000000) can0 002#01\n(0.002000) can0 002#01\n"),
    loop: true,
    bus: "bus",
    ...settings,
  });

  it("ends a replay, however it is spelt", async () => {
    const rig = await commandRig([replay()]);
    for (const payload of SPELLINGS) {
      rig.send("n", {});
      await rig.hears("Aux");
      rig.send("n", { payload });
      await rig.hears();
    }
  });

  for (const payload of ["stop", "pause"]) {
    it(`keeps a replay from starting by itself after a partial deploy: ${payload}`, async () => {
      const rig = await commandRig([replay({ autostart: true })]);
      await rig.change("bus");
      await rig.hears("Aux");
      rig.send("n", { payload });
      await rig.change("bus");
      await sleep(50);
      await rig.hears();
    });
  }

  it("pauses a replay that is still finding its file", async () => {
    const rig = await commandRig([replay()]);
    rig.send("n", {}, { payload: "pause" });
    await rig.status("n", /paused/);
    assert.deepEqual(rig.ear.frames, []);
    rig.send("n", { payload: "resume" });
    await rig.hears("Aux");
  });

  it("ends a recording for good, however it is spelt", async () => {
    const folder = tempFolder();
    const rig = await commandRig([
      { id: "in", type: "can-in", bus: "bus", wires: [["n"]] },
      { id: "n", type: "can-record", file: path.join(folder, "a.log"), wires: [["files"]] },
    ]);
    for (const payload of SPELLINGS) {
      rig.send("n", { payload: "Start" }, { payload: "001#" }, { payload }, { payload: "002#" });
      assert.equal((await rig.next("files")).payload.frames, 1);
    }
    const recorder = rig.node("n");
    await rig.change("bus", {}, "flows");
    await until(() => rig.node("n") !== recorder);
    rig.send("n", { payload: "003#" });
    await rig.node("n").close();
    assert.equal(fs.readdirSync(folder).length, SPELLINGS.length);
  });
});
