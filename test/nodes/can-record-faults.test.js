const { randomUUID } = require("node:crypto");
const fs = require("node:fs");
const fsPromises = require("node:fs/promises");
const path = require("node:path");
const { load, unload } = require("../support/flow");
const { assert, sleep, tempFile, tempFolder, until } = require("../support/helpers");

const IS_WINDOWS = process.platform === "win32";
/** What becomes of an open file that is deleted or replaced depends on Windows' version, and it is not appended to. */
const itOnUnix = IS_WINDOWS ? it.skip : it;

/** Longer than a passing error is shown, and than several of the node's looks at its file. */
const AFTER_FLASH_MS = 6500;

const recorder = (settings) => ({ id: "n", type: "can-record", wires: [["files"]], ...settings });
const framesIn = (file) => fs.readFileSync(file, "latin1").match(/\w{3}#/g) ?? [];
const coloursOf = (flow) => flow.statuses("n").map(({ fill }) => fill);
const turns = (flow, colour) => until(() => coloursOf(flow).at(-1) === colour, `a ${colour} status`);

/** Sends a message, and waits until it is confirmed. */
async function confirmed(flow, payload, more) {
  const mark = randomUUID();
  flow.send("n", { payload, mark, ...more });
  await until(() => flow.got.completed.some((msg) => msg.mark === mark), "the confirmation");
}

/** A node that has written two frames. */
async function recording(settings) {
  const file = path.join(tempFolder(), "logs/a.log");
  const flow = await load([recorder({ file, ...settings })]);
  await confirmed(flow, ["001#", "002#"]);
  return { flow, file, nextFile: file.replace(".log", "-001.log") };
}

const restorers = [];

/** Root may write anywhere and a test cannot fill a disk, so these faults are put into the system's calls. */
function replace(owner, name, replacement) {
  const original = owner[name];
  owner[name] = function (...parameters) {
    return replacement(() => original.apply(this, parameters));
  };
  restorers.push(() => (owner[name] = original));
}

const restore = () => restorers.splice(0).forEach((each) => each());
const failing = (code) => () => Promise.reject(Object.assign(new Error(`${code}: refused`), { code }));

async function fileHandlePrototype() {
  const handle = await fsPromises.open(__filename);
  await handle.close();
  return Object.getPrototypeOf(handle);
}

describe("can-record in trouble", () => {
  afterEach(() => {
    restore();
    return unload();
  });

  const mishaps = {
    deleted: { cause: /deleted/, act: (file) => fs.rmSync(file) },
    "deleted with its folder": {
      cause: /deleted/,
      act: (file) => fs.rmSync(path.dirname(file), { recursive: true }),
    },
    "moved away": { cause: /moved/, act: (file) => fs.renameSync(file, `${file}.1`) },
    "rotated by logrotate": {
      cause: /moved/,
      act(file) {
        fs.renameSync(file, `${file}.1`);
        fs.writeFileSync(file, "");
      },
    },
    "replaced by a file of the same size": {
      cause: /replaced/,
      act(file) {
        fs.copyFileSync(file, `${file}.copy`);
        fs.renameSync(`${file}.copy`, file);
      },
    },
    truncated: { cause: /truncated/, act: (file) => fs.truncateSync(file) },
  };
  for (const [title, { cause, act }] of Object.entries(mishaps)) {
    const test = /deleted|replaced/.test(title) ? itOnUnix : it;
    test(`reports once that its file was ${title}, and goes on in a new one`, async () => {
      const { flow, file, nextFile } = await recording();
      act(file);
      await confirmed(flow, "003#");
      assert.deepEqual(framesIn(nextFile), ["003#"]);
      await confirmed(flow, "stop");
      const errors = await flow.caught();
      assert.deepEqual(
        { codes: errors.map(({ code }) => code), finished: flow.got.files.map(({ filename }) => filename) },
        { codes: ["CAN_LOG_UNWRITABLE"], finished: [nextFile] },
      );
      assert.match(errors[0].message, cause);
      assert.match(errors[0].message, /2 frames/);
    });
  }

  itOnUnix("writes frames again whose file was deleted while they were being written", async () => {
    const { flow, file, nextFile } = await recording();
    replace(await fileHandlePrototype(), "write", (write) => {
      restore();
      fs.rmSync(file);
      return write();
    });
    await confirmed(flow, "003#");
    assert.deepEqual(framesIn(nextFile), ["003#"]);
  });

  itOnUnix("leaves no hole in a file that is truncated just before a write", async () => {
    const { flow, file, nextFile } = await recording();
    replace(await fileHandlePrototype(), "write", (write) => {
      restore();
      fs.truncateSync(file);
      return write();
    });
    await confirmed(flow, "003#");
    assert.doesNotMatch(fs.readFileSync(file, "latin1"), /\0/);
    assert.deepEqual(framesIn(nextFile), ["003#"]);
  });

  it("closes an ASC file that was moved with its last line", async () => {
    const { flow, file } = await recording({ format: "asc" });
    fs.renameSync(file, `${file}.1`);
    await confirmed(flow, "003#");
    assert.match(fs.readFileSync(`${file}.1`, "latin1"), /^(?:.*\n){4}(?:.* Rx .*\n){2}End TriggerBlock\n$/);
  });

  itOnUnix("announces no file that was deleted just before the stop", async () => {
    const { flow, file } = await recording();
    fs.rmSync(file);
    await confirmed(flow, "stop");
    assert.match((await flow.error()).message, /deleted/);
    assert.deepEqual(flow.got.files, []);
  });

  itOnUnix("notices on a quiet bus that its file is gone", async () => {
    const { flow, file } = await recording();
    fs.rmSync(file);
    assert.match((await flow.error()).message, /deleted/);
    await turns(flow, "red");
  });

  it("stays red after a failed write, through silence and commands, until a frame is written", async () => {
    const { flow, file, nextFile } = await recording();
    replace(await fileHandlePrototype(), "write", failing("ENOSPC"));
    flow.send("n", { payload: "003#" });
    assert.equal((await flow.error()).code, "CAN_DISK_FULL");
    await turns(flow, "red");
    restore();
    flow.got.statuses.length = 0;
    for (const command of ["rotate", "stop", "start"]) await confirmed(flow, command);
    await sleep(AFTER_FLASH_MS);
    assert.deepEqual(coloursOf(flow), []);
    await confirmed(flow, "004#");
    await turns(flow, "green");
    assert.deepEqual(
      { first: framesIn(file), second: framesIn(nextFile) },
      { first: ["001#", "002#"], second: ["004#"] },
    );
  });

  it("leaves no empty file when the disk is full from the first frame", async () => {
    const folder = tempFolder();
    const flow = await load([recorder({ file: path.join(folder, "a.log") })]);
    await turns(flow, "green");
    replace(await fileHandlePrototype(), "write", failing("ENOSPC"));
    flow.send("n", { payload: "001#" });
    assert.equal((await flow.error()).code, "CAN_DISK_FULL");
    await confirmed(flow, "stop");
    assert.deepEqual({ left: fs.readdirSync(folder), finished: flow.got.files }, { left: [], finished: [] });
  });

  const refusedBySystem = (code) => (folder) => {
    for (const call of ["open", "mkdir", "mkdtemp"]) replace(fsPromises, call, failing(code));
    return path.join(folder, "a.log");
  };
  const badPaths = {
    "is a folder": { cause: /is a folder/, make: (folder) => folder },
    "lies under a file": { cause: /is not a folder/, make: () => path.join(tempFile("file", ""), "b/a.log") },
    "holds a NUL": { cause: /NUL/, make: (folder) => path.join(folder, "a\0.log") },
    "has too long a name": { cause: /too long/, make: (folder) => path.join(folder, "new", "a".repeat(300)) },
    "lies where no folder can be made": {
      cause: /Cannot write/,
      make: (folder) => (IS_WINDOWS ? path.join(folder, "a?b/a.log") : "/proc/can-test/logs/a.log"),
    },
    ...(IS_WINDOWS && {
      "has a colon in its name": { cause: /colon/, make: (folder) => path.join(folder, "run 12:30.log") },
    }),
    "is forbidden": { cause: /may not write/, make: refusedBySystem("EACCES") },
    "is on a read-only file system": { cause: /read-only/, make: refusedBySystem("EROFS") },
  };
  for (const [title, { cause, make }] of Object.entries(badPaths)) {
    it(`is red from the deploy on if its path ${title}`, async () => {
      const folder = tempFolder();
      const flow = await load([recorder({ file: make(folder) })]);
      const error = await flow.error();
      assert.equal(error.code, "CAN_LOG_UNWRITABLE");
      assert.match(error.message, cause);
      await turns(flow, "red");
      flow.send("n", { payload: "001#" });
      assert.equal((await flow.error()).code, "CAN_LOG_UNWRITABLE");
      await confirmed(flow, "stop");
      const entries = fs.readdirSync(folder, { recursive: true });
      assert.deepEqual(
        { wasGreen: coloursOf(flow).includes("green"), left: entries.filter((name) => name !== "new") },
        { wasGreen: false, left: [] },
      );
    });
  }

  it("fails the start for a bad path once, and recovers by itself under the first name", async () => {
    const obstacle = tempFile("logs", "");
    const file = path.join(obstacle, "a.log");
    const flow = await load([recorder({ file, autostart: false })]);
    flow.send("n", { payload: "start" });
    const { payload, error } = await flow.next("errors");
    assert.deepEqual({ payload, code: error.code }, { payload: "start", code: "CAN_LOG_UNWRITABLE" });
    await sleep(AFTER_FLASH_MS);
    assert.deepEqual(
      { colour: coloursOf(flow).at(-1), errors: await flow.caught() },
      { colour: "red", errors: [] },
    );
    fs.rmSync(obstacle);
    await turns(flow, "green");
    assert.deepEqual(fs.readdirSync(path.dirname(obstacle)), []);
    await confirmed(flow, "001#");
    assert.deepEqual(framesIn(file), ["001#"]);
  });

  for (const { format, channel } of [
    { format: "candump", channel: "can 0" },
    { format: "asc", channel: "front/left" },
    { format: "asc", channel: `can${"9".repeat(25)}` },
  ]) {
    it(`is red with the channel ${channel} in ${format}, and records frames that name their own`, async () => {
      const file = path.join(tempFolder(), "a.log");
      const flow = await load([recorder({ file, format, channel })]);
      const error = await flow.error();
      assert.equal(error.code, "CAN_INVALID_SETTING");
      assert.match(error.message, /Channel/);
      await turns(flow, "red");
      assert.ok(!coloursOf(flow).includes("green"));
      await confirmed(flow, "001#", { channel: "can1" });
      await turns(flow, "green");
      assert.match(fs.readFileSync(file, "latin1"), /can1 001#| 2 {2}1 +Rx/);
    });
  }

  it("stays red once a frame has failed for the node's own channel", async () => {
    const flow = await load([recorder({ file: path.join(tempFolder(), "a.log"), channel: "can 0" })]);
    await confirmed(flow, "001#", { channel: "can1" });
    await turns(flow, "green");
    flow.send("n", { payload: "002#" });
    await sleep(AFTER_FLASH_MS);
    assert.equal(coloursOf(flow).at(-1), "red");
  });
});
