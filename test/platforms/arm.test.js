const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { assert, freePort, tempFolder, VEHICLE } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");
const { nodeFor, scriptOn } = require("../support/platforms");

const manifest = require("../../package.json");

const PATIENCE_MS = 280000;
/** Node-RED's other nodes would take most of the test's time to load. */
const NODES = ["20-inject.js", "21-debug.js", "25-catch.js", manifest.name];
const VECTORS = ["decode", "encode", "qt-vectors"].map((name) => `test/src/signals/${name}.test.js`);

/** `layout` is that of the kernel's `struct mmsghdr` and `struct cmsghdr`. */
const PLATFORMS = {
  arm64: {
    arch: "arm64",
    layout: {
      word: 8,
      message: { iov: 16, iovlen: 24, control: 32, controllen: 40, flags: 48, len: 56, size: 64 },
      controlHeader: 16,
    },
  },
  armv7: {
    arch: "arm",
    layout: {
      word: 4,
      message: { iov: 8, iovlen: 12, control: 16, controllen: 20, flags: 24, len: 28, size: 32 },
      controlHeader: 12,
    },
  },
};

/** A folder for NODE_PATH with koffi's binary for that processor, which npm would refuse to install here. */
function koffiFor(arch) {
  const modules = tempFolder();
  const name = `@koromix/koffi-linux-${arch}`;
  const folder = path.join(modules, name);
  fs.mkdirSync(folder, { recursive: true });
  const run = (command, ...parameters) =>
    execFileSync(command, parameters, { cwd: folder, encoding: "utf8" });
  const tarball = run("npm", "pack", "--silent", `${name}@${manifest.optionalDependencies.koffi}`).trim();
  run("tar", "xzf", tarball, "--strip-components=1");
  return modules;
}

/** One engine sends what the flow encodes, and a cyclic message. The other receives both for the flow to decode. */
function flowOn(channel) {
  const bus = {
    type: "can-bus",
    driver: "virtualcan",
    channel,
    maxAge: PATIENCE_MS,
    stallLimit: PATIENCE_MS,
  };
  const status = { message: "EngineStatus", cycleTime: 100, counter: "Counter" };
  const decode = { type: "can-decode", bus: "receiver", database: "db" };
  return onTab([
    { id: "sender", ...bus },
    { id: "receiver", ...bus },
    { id: "db", type: "can-dbc", source: "text", text: VEHICLE },
    { id: "values", type: "inject", wires: [["encode"]] },
    { id: "encode", type: "can-encode", database: "db", wires: [["out"]] },
    { id: "out", type: "can-out", bus: "sender" },
    { id: "command", type: "inject", wires: [["cyclic"]] },
    { id: "cyclic", type: "can-cyclic", bus: "sender", database: "db", autostart: false, messages: [status] },
    { id: "decode motion", ...decode, messages: ["Motion"], wires: [["motion"]] },
    { id: "decode status", ...decode, messages: ["EngineStatus"], wires: [["status"]] },
  ]);
}

for (const [platform, { arch, layout }] of Object.entries(PLATFORMS)) {
  describe(`on ${platform}, under QEMU`, () => {
    let launcher, red;
    before(() => (launcher = nodeFor(platform)));
    after(() => red?.stop());

    it("the codec gives its vectors", async () => {
      const report = await scriptOn(platform, ["test/support/without-mocha.js", launcher, ...VECTORS]);
      assert.ok(Number(/^# pass (\d+)/m.exec(report)?.[1]) > 100, report);
    });

    it("koffi calls the C library, and lays out the kernel's structures", async () => {
      const script = `
        const libc = require("./dist/src/bus/libc").loadLibc();
        libc.close(-1);
        console.log(JSON.stringify({ arch: process.arch, error: libc.errorName(), layout: libc.layout }));`;
      const output = await scriptOn(platform, ["-e", script], { env: { NODE_PATH: koffiFor(arch) } });
      assert.deepEqual(JSON.parse(output), { arch, error: "EBADF", layout });
    });

    it("a flow encodes, sends and decodes in a real Node-RED with two engines", async () => {
      red = await startNodeRed({
        execPath: launcher,
        settings: { canBusNodePath: launcher, nodesIncludes: NODES },
        flow: flowOn(`tcp://127.0.0.1:${await freePort()}/can0`),
      });
      const wait = (check) => red.until(check, undefined, PATIENCE_MS);
      const payloadsAt = async (name, count) => {
        await wait(() => red.debug(name).length >= count || red.debug("errors").length > 0);
        assert.deepEqual(red.debug("errors"), []);
        return red.debug(name).map(({ payload }) => payload);
      };
      assert.match(red.log, new RegExp(`Linux .* ${arch} LE`));
      await wait(() => ["sender", "receiver"].every((id) => /^connected/.test(red.statuses[id]?.text)));

      const motions = [0, 1, 2, 3].map((Gear) => ({ Speed: 62.5 * Gear, Gear, Acceleration: 1 - Gear }));
      for (const payload of motions) await red.inject("values", { topic: "Motion", payload });
      assert.deepEqual(await payloadsAt("motion", motions.length), motions);

      await red.inject("command", { payload: "start" });
      const counters = (await payloadsAt("status", 20)).map(({ Counter }) => Counter);
      assert.deepEqual(
        counters,
        counters.map((_, index) => index % 16),
      );
    });
  });
}
