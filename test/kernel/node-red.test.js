const fs = require("node:fs");
const {
  assert,
  corpus,
  exampleFile,
  processorOf,
  ROOT,
  tempFolder,
  until,
  VEHICLE,
} = require("../support/helpers");
const {
  receiversInKernel,
  SLCAN_LINK,
  socketsOn,
  startCandump,
  TEST_LINK,
  useSlcanLink,
  useTestLink,
} = require("../support/kernel");
const { assertNoLeaks } = require("../support/leaks");
const { onTab, startNodeRed } = require("../support/node-red");
const { enginesOf, readProcess } = require("../support/processes");
const { run, startProgram, stopPrograms } = require("../support/programs");
const { hexOf, pattern } = require("../support/protocols");

const BINDINGS = ["package", "direct"];
const bus = (id, channel, more) => ({ id, type: "can-bus", driver: "socketcan", channel, ...more });

/** One in which the package is installed, in place of this checkout. */
const userDir = process.env.CAN_USER_DIR;

/** No flow here uses these, and an emulated machine takes long to load their libraries. */
const nodesExcludes = [
  "10-mqtt",
  "10-function",
  "21-httpin",
  "21-httprequest",
  "22-websocket",
  "70-HTML",
  "70-JSON",
  "70-XML",
  "70-YAML",
  "80-template",
  "10-file",
  "23-watch",
].map((name) => `${name}.js`);

describe("a real Node-RED on a real kernel", () => {
  let red;
  before(async () => (red = await startNodeRed({ notAsRoot: true, userDir, settings: { nodesExcludes } })));
  after(() => red?.stop());
  beforeEach(() => (red.debugs = {}));
  afterEach(stopPrograms);

  for (const binding of BINDINGS) {
    it(`gets 5,000 frames of a stall in order, and sends cycles through it, not as root (${binding})`, async () => {
      const messages = [{ message: "EngineStatus", cycleTime: 50, counter: "Counter" }];
      await red.deploy(
        onTab([
          bus("bus", "vcan0", { binding, stallLimit: 300000 }),
          { id: "db", type: "can-dbc", source: "text", text: VEHICLE },
          { id: binding, type: "can-in", bus: "bus", wires: [["frames"]] },
          { id: "cyclic", type: "can-cyclic", bus: "bus", database: "db", messages },
        ]),
      );
      await red.status(binding, /connected/);
      const { frames: cycles } = await startCandump("vcan0", "000:400");
      await red.until(() => cycles().length > 0);
      assert.doesNotMatch(readProcess(enginesOf(red.child.pid)[0], "status"), /^Uid:\s0/m);

      await red.whileStalled(async () => {
        // An emulated machine cannot read as fast as it can flood. Each cycle shows that the engine has had a turn.
        for (let burst = 0; burst < 50; burst++) {
          run("cangen", ...`-g 0 -n 100 -I ${(0x500 + burst).toString(16)} -L 1 -D i vcan0`.split(" "));
          for (let turn = 0; turn < 3; turn++) {
            const before = cycles().length;
            await until(() => cycles().length > before, "a cycle during the stall");
          }
        }
      });
      const frames = await red.take("frames", 5000);
      assert.deepEqual(
        frames.map(({ payload: { id, data } }) => (id - 0x500) * 100 + data[0]),
        [...Array(5000).keys()],
      );
      const vehicle = processorOf(VEHICLE);
      const counts = cycles().map((text) => vehicle.decode(text).signals.Counter);
      assert.deepEqual(
        counts,
        counts.map((_, index) => (counts[0] + index) % 16),
      );
      assert.deepEqual([red.statuses[binding].bus.dropped, red.debug("errors")], [0, []]);
    });
  }

  it("sends 4,095 bytes to isotprecv in blocks of 4 while Node-RED is blocked", async () => {
    await red.deploy(
      onTab([
        bus("bus", "vcan0", { maxAge: 30000, stallLimit: 300000 }),
        { id: "go", type: "inject", wires: [["isotp"]] },
        { id: "isotp", type: "can-isotp", bus: "bus", txId: "7E0" },
      ]),
    );
    await red.status("isotp", /connected/);
    const candump = await startCandump("vcan0");
    const before = receiversInKernel();
    const receiver = startProgram("isotprecv", ..."-s 7E8 -d 7E0 -b 4 -m 20 vcan0".split(" "));
    await until(() => receiversInKernel() > before);
    await red.inject("go", { payload: hexOf(pattern(4095)) });
    await until(() => candump.frames().length > 0);
    await red.whileStalled(() => {
      assert.equal(receiver.output, "", "the transfer ended before the stall began");
      return receiver.exited;
    });
    assert.deepEqual([receiver.output.replace(/\s/g, ""), red.debug("errors")], [hexOf(pattern(4095)), []]);
  });

  const sample = corpus()
    ? {
        file: corpus("dbc/opendbc/hyundai_2015_ccan.dbc"),
        frame: "386#4006800CC0120019",
        signal: "WHL_SPD_FL",
        value: 50,
      }
    : { file: exampleFile("vehicle.dbc"), frame: "110#13886FFF", signal: "Speed", value: 50 };

  it(`decodes what cansend sends, and encodes it for candump (${sample.file.split("/").pop()})`, async () => {
    await red.deploy(
      onTab([
        bus("bus", "vcan0"),
        { id: "db", type: "can-dbc", source: "file", files: [sample.file] },
        { id: "in", type: "can-in", bus: "bus", wires: [["decode"]] },
        { id: "decode", type: "can-decode", database: "db", wires: [["encode", "signals"], []] },
        { id: "encode", type: "can-encode", database: "db", wires: [["out"]] },
        { id: "out", type: "can-out", bus: "bus" },
      ]),
    );
    await Promise.all([red.status("in", /connected/), red.status("decode", /messages/)]);
    const candump = await startCandump("vcan0");
    run("cansend", "vcan0", sample.frame);
    assert.equal((await red.take("signals"))[0].payload[sample.signal], sample.value);
    await red.until(() => candump.frames().length === 2);
    assert.deepEqual([candump.frames(), red.debug("errors")], [[sample.frame, sample.frame], []]);
    assert.ok(readProcess(enginesOf(red.child.pid)[0], "cmdline").includes(userDir ?? ROOT));
  });

  it("hands a full disk to a Catch node, keeps the file whole, and records again when there is room", async function () {
    if (process.getuid() !== 0) this.skip();
    const disk = tempFolder();
    run("mount", "-t", "tmpfs", "-o", "size=16k", "tmpfs", disk);
    try {
      fs.writeFileSync(`${disk}/ballast`, Buffer.alloc(12288));
      await red.deploy(
        onTab([
          { id: "inject", type: "inject", wires: [["record"]] },
          { id: "record", type: "can-record", file: `${disk}/a.log`, wires: [["files"]] },
        ]),
      );
      await red.inject("inject", { payload: Array(200).fill("001#0102030405060708") });
      assert.equal((await red.take("errors"))[0].error.code, "CAN_DISK_FULL");
      fs.rmSync(`${disk}/ballast`);
      for (const payload of ["002#", "stop"]) await red.inject("inject", { payload });
      await red.take("files");
      assert.match(fs.readFileSync(`${disk}/a.log`, "utf8"), /^\(\d+\.\d{6}\) can0 002#\n$/);
    } finally {
      run("umount", "-l", disk);
    }
  });

  describe("with a controller that goes off the bus", () => {
    const link = useSlcanLink();

    it("turns red, fails frames, leaves cycles out, and tells Catch nodes", async () => {
      await red.deploy(
        onTab([
          bus("bus", SLCAN_LINK),
          { id: "db", type: "can-dbc", source: "text", text: VEHICLE },
          { id: "offCyclic", type: "can-cyclic", bus: "bus", database: "db", messages: ["Motion"] },
          { id: "offInject", type: "inject", wires: [["offOut"]] },
          { id: "offOut", type: "can-out", bus: "bus" },
          { id: "complete", type: "complete", scope: ["offOut"], wires: [["done"]] },
        ]),
      );
      await red.until(() => link.frames().length > 2);
      await link.goOff();
      const {
        fill,
        bus: { sent },
      } = await red.status("offCyclic", /bus off/);
      await red.inject("offInject", { payload: "666#" });
      const from = (id) =>
        red.debug("errors").find(({ error }) => error.source.id === id && /Bus off/.test(error.message));
      await red.until(() => from("offOut") && from("offCyclic"));
      assert.deepEqual([fill, red.statuses.offCyclic.bus.sent, red.debug("done")], ["red", sent, []]);
      const before = link.frames().length;
      link.restart();
      await red.until(() => link.frames().length > before + 2);
      assert.ok(!link.frames().includes("t6660"));
      await red.deploy(onTab([]));
    });
  });

  describe("with an interface of its own", () => {
    useTestLink();

    it("bridges FD frames with their flags unchanged", async () => {
      const buses = [bus("from", "vcan0", { fd: true }), bus("to", TEST_LINK, { fd: true, maxAge: 30000 })];
      await red.deploy(
        onTab([
          ...buses,
          { id: "fdIn", type: "can-in", bus: "from", wires: [["fdOut"]] },
          { id: "fdOut", type: "can-out", bus: "to" },
        ]),
      );
      await Promise.all(["fdIn", "fdOut"].map((id) => red.status(id, /connected/)));
      const source = await startCandump("vcan0");
      const bridged = await startCandump(TEST_LINK);
      const frames = [
        "123##0",
        "123##1AA",
        "123##2AABB",
        `18DAF110##3${"5A".repeat(64)}`,
        "123#AA",
        "123#R2",
      ];
      for (const frame of frames) run("cansend", "vcan0", frame);
      await red.until(
        () => bridged.frames().length === frames.length && source.frames().length === frames.length,
      );
      assert.deepEqual(bridged.frames(), source.frames());
    });

    it("loses nothing of what cansend sends, and no count of a cyclic message, in 20 full deploys", async () => {
      const patient = { maxAge: 300000, stallLimit: 300000 };
      // A cyclic frame may wait for its period, and an emulator on a busy machine can stand still for long.
      const messages = [{ message: "EngineStatus", cycleTime: 500, counter: "Counter" }];
      const flow = onTab([
        bus("from", "vcan0", patient),
        bus("to", TEST_LINK, patient),
        { id: "db", type: "can-dbc", source: "file", files: [sample.file] },
        { id: "vehicle", type: "can-dbc", source: "text", text: VEHICLE },
        { id: "keptIn", type: "can-in", bus: "from", wires: [["decode"]] },
        { id: "decode", type: "can-decode", database: "db", wires: [["encode"], []] },
        { id: "encode", type: "can-encode", database: "db", range: "ignore", wires: [["keptOut"]] },
        { id: "keptOut", type: "can-out", bus: "to" },
        { id: "cyclic", type: "can-cyclic", bus: "to", database: "vehicle", messages },
      ]);
      await red.deploy(flow);
      await Promise.all(["keptIn", "keptOut"].map((id) => red.status(id, /connected/)));
      const engines = enginesOf(red.child.pid);
      const [id] = sample.frame.split("#");
      const source = await startCandump("vcan0");
      const target = await startCandump(TEST_LINK);
      const echoes = () => target.frames().filter((text) => text.startsWith(id));
      const stopFile = `${tempFolder()}/stop`;
      const send = `cansend vcan0 ${id}#$(printf %04X $n)${sample.frame.slice(8)}`;
      const sender = startProgram(
        "sh",
        "-c",
        `n=0; until [ -e ${stopFile} ]; do ${send}; n=$((n+1)); sleep 0.05; done`,
      );
      for (let round = 0; round < 20; round++) {
        await red.deploy(flow);
        const sent = source.frames().length;
        await red.until(() => echoes().length > sent, "the flow to catch up");
      }
      fs.writeFileSync(stopFile, "");
      await sender.exited;
      await red.until(() => target.frames().length - echoes().length > 20, "enough cycles");
      await red.until(
        () => echoes().at(-1) === source.frames().at(-1) && echoes().length >= source.frames().length,
      );
      assert.deepEqual(echoes(), source.frames());
      const vehicle = processorOf(VEHICLE);
      const cycles = target.frames().filter((text) => !text.startsWith(id));
      const counts = cycles.map((text) => vehicle.decode(text).signals.Counter);
      assert.deepEqual(
        { counts, engines: enginesOf(red.child.pid), errors: red.debug("errors") },
        { counts: counts.map((_, index) => (counts[0] + index) % 16), engines, errors: [] },
      );
      await red.deploy(onTab([]));
    }).timeout(600000);

    it("leaks nothing in redeploys under traffic, with both bindings", async () => {
      startProgram("cangen", "-g", "20", TEST_LINK);
      await assertNoLeaks(red, {
        buses: BINDINGS.map((binding) => bus("bus", TEST_LINK, { binding, maxAge: 30000 })),
        sockets: () => socketsOn(TEST_LINK),
        rounds: 10,
      });
    }).timeout(600000);
  });
});
