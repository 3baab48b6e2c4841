const fs = require("node:fs");
const path = require("node:path");
const { load, unload, virtualBus } = require("../support/flow");
const { assert, candump, sleep, tempFile, tempFolder, until } = require("../support/helpers");

const logOf = (...seconds) =>
  tempFile(
    "a.log",
    seconds.map((time, index) => `(${time.toFixed(6)}) can${index % 2} 00${index}#\n`).join(""),
  );
const replay = (settings) => ({ id: "n", type: "can-replay", wires: [["frames"], ["end"]], ...settings });
const recorder = (settings) => ({ id: "n", type: "can-record", wires: [["files"]], ...settings });
const texts = (messages) => messages.map(({ payload }) => candump(payload));
const framesIn = (file) => fs.readFileSync(file, "utf8").match(/\w+#\w*/g);

describe("can-replay", () => {
  afterEach(unload);

  it("keeps the gaps of the log, divided by the speed, and tells of the end", async () => {
    const file = logOf(100, 100.5, 101);
    const flow = await load([replay({ file, speed: 5 })]);
    const start = performance.now();
    flow.send("n", { mine: 1 });
    const end = await flow.next("end");
    assert.ok(performance.now() - start >= 198);
    assert.deepEqual(
      [end.mine, end.payload],
      [1, { reason: "end", filename: file, frames: 3, warnings: [] }],
    );
    assert.deepEqual(
      flow.got.frames.map(({ channel, payload }) => [channel, payload.timestamp]),
      [
        ["can0", 100000],
        ["can1", 100500],
        ["can0", 101000],
      ],
    );
    await flow.status("n", /done, 3 frames/);
  });

  it("plays one channel without timing, at deploy, onto a bus", async () => {
    const node = replay({
      file: logOf(0, 1000, 2000),
      timing: "none",
      channel: "can0",
      autostart: true,
      bus: "a",
    });
    const flow = await load([
      virtualBus("a"),
      virtualBus("b"),
      node,
      { id: "in", type: "can-in", bus: "b", wires: [["heard"]] },
    ]);
    assert.deepEqual(texts(await flow.take("heard", 2)), ["000#", "002#"]);
  });

  it("loops, pauses, resumes and stops", async () => {
    const flow = await load([replay({ file: logOf(0, 0.005), loop: true })]);
    flow.send("n", {});
    await until(() => flow.got.frames.length > 4);
    flow.send("n", { payload: "pause" });
    await flow.status("n", /paused at \d+%/);
    const count = flow.got.frames.length;
    await sleep(50);
    assert.equal(flow.got.frames.length, count);
    flow.send("n", { payload: "resume" });
    await until(() => flow.got.frames.length > count + 2);
    flow.send("n", { payload: "stop" });
    assert.equal((await flow.next("end")).payload.reason, "stopped");
    assert.ok(texts(flow.got.frames).every((text, index) => text === `00${index % 2}#`));
  });

  it("stops at once inside a long gap", async () => {
    const flow = await load([replay({ file: logOf(0, 1e9), autostart: true })]);
    await flow.next("frames");
    flow.send("n", { command: "stop" });
    assert.equal((await flow.next("end")).payload.frames, 1);
  });

  it("hands an unreadable file to a Catch node, and warnings to the end message", async () => {
    const file = tempFile("a.log", "(1.0) can0 001#\nnoise\n");
    const flow = await load([replay({ allowFilename: true, folder: path.dirname(file) })]);
    flow.send("n", { filename: "gone.log" });
    assert.equal((await flow.error()).code, "CAN_LOG_UNREADABLE");
    flow.send("n", { filename: "a.log" });
    assert.match((await flow.next("end")).payload.warnings[0], /first is line 2/);
  });
});

describe("a file name from a message", () => {
  afterEach(unload);

  for (const node of [replay, recorder]) {
    it(`is refused by ${node().type} unless it is allowed`, async () => {
      const flow = await load([node({ file: logOf(0) })]);
      flow.send("n", { payload: "start", filename: logOf(0) });
      assert.equal((await flow.error()).code, "CAN_PATH_REFUSED");
    });

    it(`must stay inside the folder of ${node().type}`, async () => {
      const outside = logOf(0);
      const folder = path.join(path.dirname(outside), "a");
      fs.mkdirSync(folder);
      fs.symlinkSync(path.dirname(outside), path.join(folder, "link"), "junction");
      const flow = await load([node({ allowFilename: true, folder })]);
      for (const filename of ["../a.log", outside, "link/a.log", "link/new/b.log", ".", "a\0", 5]) {
        flow.send("n", { payload: "start", filename });
        assert.equal((await flow.error()).code, "CAN_PATH_REFUSED", filename);
      }
    });
  }
});

describe("can-record", () => {
  afterEach(unload);

  it("writes by itself while it runs, and the rest when it closes", async () => {
    const userDir = tempFolder();
    const flow = await load([recorder({ file: "logs/a.log" })], { userDir });
    flow.send("n", { payload: "001#" }, { payload: "bad" });
    await flow.next("completed");
    assert.deepEqual(
      [framesIn(path.join(userDir, "logs/a.log")), (await flow.error()).code],
      [["001#"], "CAN_INVALID_FRAME"],
    );
    flow.send("n", { payload: ["002#", "003#"] });
    await flow.node("n").close();
    assert.deepEqual(framesIn(path.join(userDir, "logs/a.log")), ["001#", "002#", "003#"]);
  });

  it("starts, rotates and stops by message, keeping frames and commands in order", async () => {
    const flow = await load([recorder({ allowFilename: true, folder: tempFolder() })]);
    flow.send(
      "n",
      { payload: "000#" },
      { payload: "start", filename: "run.log" },
      ...["001#", "rotate", "002#", "stop", "003#"].map((payload) => ({ payload })),
    );
    const files = await flow.take("files", 2);
    assert.deepEqual(
      files.map(({ filename }) => [path.basename(filename), framesIn(filename)]),
      [
        ["run.log", ["001#"]],
        ["run-001.log", ["002#"]],
      ],
    );
  });
});
