const { fork } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const net = require("node:net");
const { closeBuses, counting, openBus, startBus } = require("../../support/bus");
const { assert, ROOT, sleep, tempFile, until } = require("../../support/helpers");
const { childrenOf, isAlive } = require("../../support/processes");
const { startWire } = require("../../support/wire");

const CYCLIC_ID = 1;
const PATIENT = { maxAge: 15000, stallLimit: 60000 };

/** An SLCAN adapter on the network, which confirms every line. Unlike a wire, it is told when it is closed. */
async function startAdapter() {
  const adapter = { lines: [], hasHungUp: false, close: () => server.close() };
  const server = net.createServer((socket) => {
    let rest = "";
    socket.on("error", () => undefined).on("close", () => (adapter.hasHungUp = true));
    socket.on("data", (chunk) => {
      const lines = (rest + chunk).split("\r");
      rest = lines.pop();
      adapter.lines.push(...lines.filter(Boolean));
      socket.write(lines.map((line) => (line === "V" ? "V1013\r" : "\r")).join(""));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  adapter.settings = {
    driver: "slcan",
    channel: `tcp://127.0.0.1:${server.address().port}`,
    bitrate: 500000,
  };
  return adapter;
}

// `npm run test:platforms` runs this file on Windows too.
describe("an engine, on every system", () => {
  let wire, host;
  beforeEach(async () => (wire = await startWire()));
  afterEach(async () => {
    host?.kill("SIGKILL");
    await closeBuses();
    await until(() => wire.clients() === 0);
    wire.close();
  });
  const ids = () => wire.frames.map(({ id }) => id);

  /** Gives the id of the process that the host has started. */
  async function startHost(settings) {
    const all = JSON.stringify({ ...wire.settings, ...PATIENT, ...settings });
    host = fork(require.resolve("../../support/stalling-host"), [all], { stdio: "pipe" });
    let errors = "";
    host.stderr.on("data", (chunk) => (errors += chunk));
    return new Promise((resolve, reject) => {
      host.on("message", ({ engineId }) => resolve(engineId));
      host.on("close", () => reject(new Error(`The host has ended: ${errors}`)));
    });
  }

  async function silence() {
    for (let count; count !== wire.frames.length; await sleep(500)) count = wire.frames.length;
  }

  it("obeys a stop, and sends in order all frames, that were given just before a stall", async () => {
    await startHost();
    await wire.more(3);
    const [first, ...others] = counting(100).map((frame) => ["send", frame]);
    host.send([first, ["stop"], ...others, ["stall"]]);
    const isGiven = ({ id }) => id !== CYCLIC_ID;
    await until(() => wire.frames.filter(isGiven).length === 100);
    await silence();
    assert.deepEqual(
      wire.frames.filter(isGiven).map(({ data }) => data.readUInt16BE()),
      [...Array(100).keys()],
    );
    assert.ok(wire.frames.slice(-others.length).every(isGiven), "no cycle follows the stop");
  });

  it("goes on with cyclic messages in a stall, and pauses them at the stall limit", async () => {
    await startHost({ stallLimit: 4000 });
    await wire.more(3);
    host.send([["send", "002#"], ["stall"]]);
    await until(() => ids().includes(2));
    await wire.more(10);
    await silence();
    assert.equal(wire.clients(), 1);
  });

  for (const [fate, end] of Object.entries({
    ends: () => host.send([["exit"]]),
    "is killed": () => host.kill("SIGKILL"),
  })) {
    it(`closes its device and ends when Node-RED ${fate}`, async () => {
      const adapter = await startAdapter();
      try {
        const engineId = await startHost(adapter.settings);
        await until(() => adapter.lines.some((line) => line.startsWith("t001")));
        end();
        await until(() => !isAlive(engineId) && adapter.hasHungUp);
        assert.equal(adapter.lines.at(-1), "C");
      } finally {
        adapter.close();
      }
    });
  }

  it("keeps the order of what it receives, beyond what a pipe holds", async () => {
    const bus = await openBus(wire.settings);
    const numbers = [...Array(10000).keys()];
    await wire.send(...numbers.map((number) => [5, number.toString(16).padStart(4, "0")]));
    const frames = await bus.takeFrames(numbers.length);
    assert.deepEqual(
      frames.map(({ data }) => data.readUInt16BE()),
      numbers,
    );
  });

  it("can be closed before it has started, and then sends nothing", async () => {
    const bus = startBus(wire.settings);
    const refused = assert.rejects(bus.send("002#"), { code: "CAN_CLOSED" });
    await Promise.all([bus.connection.close(), refused]);
    assert.deepEqual(ids(), []);
  });

  it("is killed by its guard if it hangs when Node-RED is killed", async () => {
    const guard = JSON.stringify(`${ROOT}/dist/src/engine/process/orphan-guard`);
    const hanging = tempFile(
      "hanging.js",
      `require(${guard}).startOrphanGuard({ parentId: Number(process.argv[2]), closeMs: 1000 }).then(() => {
        require("node:fs").writeFileSync(__filename + ".id", String(process.pid));
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100000);
      });`,
    );
    const parent = tempFile(
      "parent.js",
      `require("node:child_process").spawn(process.execPath, [process.argv[2], process.pid], { detached: true, stdio: "ignore" });`,
    );
    host = fork(parent, [hanging], { stdio: "pipe" });
    const id = await until(() => fs.existsSync(`${hanging}.id`) && Number(fs.readFileSync(`${hanging}.id`)));
    await sleep(1500);
    assert.ok(isAlive(id));
    host.kill("SIGKILL");
    await until(() => !isAlive(id));
  });

  describe("behind a wrapper that starts Node.js as its child", () => {
    let nodePath;
    before(function () {
      if (process.platform !== "linux") this.skip();
      nodePath = tempFile("node", `#!/bin/sh\n"${process.execPath}" "$@"\nexit $?\n`);
      fs.chmodSync(nodePath, 0o755);
    });

    it("sends, and ends when Node-RED is killed", async () => {
      const [engineId] = childrenOf(await startHost({ nodePath }));
      await wire.more(3);
      host.kill("SIGKILL");
      await until(() => !isAlive(engineId));
    });

    it("is killed with the wrapper when it does not answer", async () => {
      const bus = await openBus({ ...wire.settings, nodePath });
      const [engineId] = childrenOf(process.pid).flatMap(childrenOf);
      process.kill(engineId, "SIGSTOP");
      await bus.connection.close();
      await until(() => !isAlive(engineId));
    });
  });
});
