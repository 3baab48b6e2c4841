const path = require("node:path");
const { assert, candump, tempFolder } = require("../support/helpers");
const { EVERY_KIND, readContent, readFile, record } = require("../support/logs");
const { PYTHON, run } = require("../support/programs");

const PRINT_FRAMES = `import can, json, sys
print(json.dumps([[f.arbitration_id, f.is_extended_id, f.is_remote_frame, f.is_fd, f.bitrate_switch, f.error_state_indicator, f.dlc, (f.data or b"").hex(), not f.is_rx, f.timestamp]
  if not f.is_error_frame else None for f in can.LogReader(sys.argv[1])]))`;
const CONVERT = `import can, sys
with can.Logger(sys.argv[2]) as writer:
    for frame in can.LogReader(sys.argv[1]): writer(frame)`;

const recorded = async (format, frames = EVERY_KIND) =>
  (await record(path.join(tempFolder(), format === "asc" ? "a.asc" : "a.log"), format, frames))[0].filename;
const gaps = (times) => times.map((time) => Math.round((time - times[0]) * 1000) / 1000);
const outline = (frames) => [frames.map(candump), gaps(frames.map(({ timestamp }) => timestamp))];

describe("recordings, with python-can and can-utils", () => {
  const frames = EVERY_KIND.filter(({ error }) => !error);

  for (const format of ["candump", "asc"]) {
    it(`python-can reads our ${format} back equal`, async () => {
      const read = JSON.parse(run(PYTHON, "-c", PRINT_FRAMES, await recorded(format)));
      assert.equal(read.pop(), null);
      const expected = frames.map(({ id, ext, rtr, fd, brs, esi, data, echo }) => [
        id,
        ext,
        rtr,
        fd,
        brs,
        esi,
        data.length,
        rtr ? "" : data.toString("hex"),
        echo,
      ]);
      assert.deepEqual(
        read.map((fields) => fields.slice(0, -1)),
        expected,
      );
      assert.deepEqual(gaps(read.map((fields) => fields.at(-1) * 1000)), outline(frames)[1]);
    });
  }

  it("asc2log reads our ASC back equal", async () => {
    assert.deepEqual(
      outline((await readContent(run("asc2log", "-I", await recorded("asc", frames)))).frames),
      outline(frames),
    );
  });

  it("log2asc and log2long read our candump log, and we read what they write", async () => {
    const file = await recorded("candump", frames);
    assert.deepEqual(
      outline((await readContent(run("log2asc", "-I", file, "can0"))).frames),
      outline(frames),
    );
    const shown = frames.filter(({ fd }) => !fd);
    const screen = run("sh", "-c", 'log2long < "$0"', await recorded("candump", shown));
    assert.deepEqual(outline((await readContent(screen)).frames), outline(shown));
  });

  for (const extension of ["blf", "asc"]) {
    it(`we read the ${extension} that python-can writes`, async () => {
      const source = await recorded("candump", frames);
      const target = path.join(tempFolder(), `a.${extension}`);
      run(PYTHON, "-c", CONVERT, source, target);
      const result = await readFile(target);
      assert.deepEqual([outline(result.frames), result.warnings], [outline(frames), []]);
    });
  }
});
