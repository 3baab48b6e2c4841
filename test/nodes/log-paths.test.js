const fs = require("node:fs");
const path = require("node:path");
const { fileDatabase, load, unload } = require("../support/flow");
const { assert, exampleFile, tempFolder } = require("../support/helpers");

describe("the names of recordings and other files", () => {
  const { HOME, USERPROFILE } = process.env;
  let home, userDir;
  beforeEach(() => {
    userDir = fs.realpathSync(tempFolder());
    home = process.env.HOME = process.env.USERPROFILE = tempFolder();
  });
  afterEach(() => {
    for (const [name, value] of Object.entries({ HOME, USERPROFILE })) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
    return unload();
  });

  const recorder = (settings) => ({ id: "n", type: "can-record", wires: [["files"]], ...settings });

  /** Records one frame, and says what became of it. */
  async function record(settings, ...first) {
    const flow = await load([recorder(settings)], { userDir });
    flow.send("n", ...first, { payload: "123#01" }, { payload: "stop" });
    const { filename } = await flow.next("files");
    const format = fs.readFileSync(filename, "latin1").startsWith("date ") ? "asc" : "candump";
    return { filename, format, warnings: flow.logged("n").join() };
  }

  const FROM_MESSAGES = { allowFilename: true, folder: "logs", format: "auto" };
  for (const [settings, file, format, filename] of [
    [{ file: "a.ASC", format: "auto" }, "a.ASC", "asc"],
    [{ file: "a.log", format: "auto" }, "a.log", "candump"],
    [{ file: "a.log", format: "asc" }, "a.log", "asc"],
    [{ file: "logs/" }, "logs/can.log", "candump"],
    [{ file: "logs/", format: "asc" }, "logs/can.asc", "asc"],
    [FROM_MESSAGES, "logs/b.asc", "asc", "b.asc"],
    [FROM_MESSAGES, "logs/today/can.log", "candump", "today/"],
  ]) {
    it(`writes ${format} to ${file} for ${filename ?? JSON.stringify(settings)}`, async () => {
      const first = filename ? [{ payload: "start", filename }] : [];
      const expected = { filename: path.join(userDir, file), format, warnings: "" };
      assert.deepEqual(await record(settings, ...first), expected);
    });
  }

  for (const [file, remedy] of [
    ["a.asc", /Choose the format Vector ASC/],
    ["a.csv", /cannot write \.csv files/],
  ]) {
    it(`goes on writing candump to ${file} in a stored flow, with a warning`, async () => {
      const { format, warnings } = await record({ file });
      assert.equal(format, "candump");
      assert.match(warnings, remedy);
    });
  }

  it("takes ~ for the home folder in a recording", async () => {
    assert.equal((await record({ file: "~/x.log" })).filename, path.join(home, "x.log"));
  });

  it("takes ~ for the home folder in a replay and a database", async () => {
    for (const name of ["vehicle.log", "vehicle.dbc"])
      fs.copyFileSync(exampleFile(name), path.join(home, name));
    const nodes = [
      fileDatabase("~/vehicle.dbc"),
      { id: "n", type: "can-replay", file: "~/vehicle.log", timing: "none", wires: [["decode"], ["ends"]] },
      { id: "decode", type: "can-decode", database: "db", wires: [["values"]] },
    ];
    const flow = await load(nodes, { userDir });
    flow.send("n", { payload: "start" });
    assert.equal((await flow.next("ends")).payload.filename, path.join(home, "vehicle.log"));
    assert.equal(typeof (await flow.next("values")).payload, "object");
  });

  it("keeps to a folder that is called ~, with a warning", async () => {
    fs.mkdirSync(path.join(userDir, "~"));
    const { filename, warnings } = await record({ file: "~/x.log" });
    assert.equal(filename, path.join(userDir, "~/x.log"));
    assert.match(warnings, /Rename it/);
  });

  it("goes on beside a recording that has the folder's name, with a warning", async () => {
    fs.writeFileSync(path.join(userDir, "logs"), "");
    const { filename, warnings } = await record({ file: "logs/" });
    assert.equal(filename, path.join(userDir, "logs-001"));
    assert.match(warnings, /Rename that file/);
  });

  for (const [name, text] of [
    ["drive", /^drive-002\.log, 1$/],
    ["a-long-test-drive", /^…t-drive-002\.log, 1$/],
  ]) {
    it(`shows the file that it really writes for ${name}.log`, async () => {
      for (const taken of [`${name}.log`, `${name}-001.log`]) fs.writeFileSync(path.join(userDir, taken), "");
      const flow = await load([recorder({ file: `${name}.log` })], { userDir });
      await flow.status("n", /^waiting for frames$/);
      flow.send("n", { payload: "123#01" });
      await flow.status("n", text);
    });
  }
});
