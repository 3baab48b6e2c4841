const fs = require("node:fs");
const path = require("node:path");
const { assert, canError, internal, tempFile, tempFolder, toFrame } = require("../../support/helpers");
const { EVERY_KIND, readFile, record } = require("../../support/logs");

describe("recording", () => {
  for (const [format, channel] of [
    ["candump", "can0"],
    ["asc", "1"],
  ]) {
    it(`reads back as it was: ${format}`, async () => {
      const [{ filename }] = await record(path.join(tempFolder(), "new/folder/a.log"), format, EVERY_KIND);
      assert.deepEqual(await readFile(filename), {
        frames: EVERY_KIND.map((frame) => ({ ...frame, channel })),
        warnings: [],
      });
    });

    it(`rotates by size, and overwrites nothing: ${format}`, async () => {
      const existing = tempFile("a.log", "precious");
      fs.writeFileSync(existing.replace(".log", "-002.log"), "precious");
      const frames = Array.from({ length: 100 }, (_, id) => ({
        ...toFrame({ id, data: [id] }),
        timestamp: 1700000000000 + id,
      }));
      const files = await record(existing, format, frames, 1000);
      assert.deepEqual(
        files.slice(0, 2).map(({ filename }) => path.basename(filename)),
        ["a-001.log", "a-003.log"],
      );
      assert.ok(files.every(({ filename, bytes }) => bytes === fs.statSync(filename).size && bytes <= 1000));
      const read = await Promise.all(files.map(({ filename }) => readFile(filename)));
      assert.deepEqual(
        read.flatMap((each) => each.frames).map(({ id, timestamp }) => [id, timestamp]),
        frames.map(({ id, timestamp }) => [id, timestamp]),
      );
      assert.equal(fs.readFileSync(existing, "utf8"), "precious");
    });
  }

  it("fails the frames that it cannot write", async () => {
    await assert.rejects(
      record(path.join(tempFile("file", ""), "a.log"), "candump", EVERY_KIND),
      canError("CAN_LOG_UNWRITABLE", /a\.log/),
    );
  });

  it("holds a bounded number of frames, and keeps a channel's name from adding lines", async () => {
    const recorder = new (internal("logs/recorder").Recorder)(path.join(tempFolder(), "a.log"), {
      format: "candump",
      maxBytes: Infinity,
      onFinished() {},
    });
    const frames = Array(40000).fill(EVERY_KIND[0]);
    recorder.record(frames, "can0", assert.ifError);
    assert.throws(() => recorder.record(frames, "can0", assert.ifError), canError("CAN_QUEUE_FULL"));
    assert.throws(
      () => recorder.record([], "can0 123#00\n", assert.ifError),
      canError("CAN_INVALID_SETTING"),
    );
    await recorder.finishFile();
    assert.equal(recorder.frames, 40000);
  });
});
