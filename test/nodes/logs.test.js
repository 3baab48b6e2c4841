const fs = require("node:fs");
const path = require("node:path");
const { load, unload, virtualBus } = require("../support/flow");
const { assert, candump, sleep, tempFile, tempFolder, until } = require("../support/helpers");
const { readFile } = require("../support/logs");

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

  it("says that it waits in a long gap, and stops at once there", async () => {
    const flow = await load([replay({ file: logOf(0, 3 * 86400), autostart: true })]);
    assert.equal((await flow.status("n", /waiting 3 days/)).fill, "yellow");
    flow.send("n", { command: "stop" });
    const { frames, warnings } = (await flow.next("end")).payload;
    assert.deepEqual([frames, warnings.length], [1, 1]);
    assert.match(flow.logged("n").join(), /waits 3 days after frame 1/);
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

  for (const [format, days] of [
    ["candump", 3],
    ["asc", -3],
  ]) {
    it(`goes on in a new file when the clock is set by ${days} days: ${format}`, async () => {
      const flow = await load([
        virtualBus("a", { receiveOwn: true }),
        { id: "out", type: "can-out", bus: "a" },
        { id: "in", type: "can-in", bus: "a", wires: [["n", "heard"]] },
        recorder({ file: path.join(tempFolder(), "a.log"), format }),
      ]);
      const { now } = Date;
      try {
        for (const [index, offset] of [0, 0, days, days].entries()) {
          Date.now = () => now() + offset * 86400000;
          flow.send("out", { payload: "001#" });
          await until(() => flow.got.heard.length > index);
        }
        flow.send("n", { payload: "stop" });
        const files = await Promise.all(
          (await flow.take("files", 2)).map(({ filename }) => readFile(filename)),
        );
        const rounded = ({ payload, timestamp = payload.timestamp }) => Math.round(timestamp * 1000);
        const heard = flow.got.heard.map(rounded);
        const errors = files
          .flatMap(({ frames }) => frames.map(rounded))
          .map((time, index) => time - heard[index]);
        assert.deepEqual(
          files.map(({ frames }) => frames.length),
          [2, 2],
        );
        assert.ok(
          errors.every((error) => Math.abs(error) <= 2),
          String(errors),
        );
        assert.match(flow.logged("n").join(), /^The system clock was set \w+ by 3 days, so .* new file$/);
      } finally {
        Date.now = now;
      }
    });
  }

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
