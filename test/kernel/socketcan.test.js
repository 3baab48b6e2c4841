const { backToBackSuite, closeBuses, configure, counting, openBus, startBus } = require("../support/bus");
const { assert, canError, internal, until } = require("../support/helpers");
const { ip, startCandump, TEST_LINK, useTestLink } = require("../support/kernel");
const { enginesOf, whileHeld } = require("../support/processes");
const { run, startProgram, stopPrograms } = require("../support/programs");

const socketcan = (binding, more) => ({ driver: "socketcan", channel: TEST_LINK, binding, ...more });

for (const binding of ["package", "direct"]) {
  backToBackSuite(`socketcan, ${binding}`, () =>
    Array(2).fill(socketcan(binding, { channel: "vcan0", maxAge: 30000 })),
  );

  describe(`socketcan, ${binding}`, () => {
    afterEach(() => Promise.all([closeBuses(), stopPrograms()]));
    const link = useTestLink();

    async function assertWorks(bus) {
      await bus.reaches("connected");
      const candump = await startCandump(TEST_LINK);
      run("cansend", TEST_LINK, "123#01");
      await bus.send("321#02");
      assert.deepEqual(await bus.take(), ["123#01"]);
      await candump.prints(/321#/);
      assert.deepEqual(candump.frames(), ["123#01", "321#02"]);
    }

    it("recovers from a link that goes down, and sends nothing stale", async () => {
      const bus = await openBus(socketcan(binding));
      ip("set", TEST_LINK, "down");
      await bus.reaches("disconnected");
      await assert.rejects(
        bus.send("666#"),
        canError("CAN_BUS_UNAVAILABLE", /is down.*ip link set vcantest up/),
      );
      ip("set", TEST_LINK, "up");
      await assertWorks(bus);
    });

    it("recovers from an interface that is missing at first, or deleted and created again", async () => {
      link.remove();
      const bus = startBus(socketcan(binding));
      await bus.reaches("disconnected");
      assert.match(bus.connection.error.message, /no interface "vcantest". Found: .*vcan0/);
      link.create();
      await assertWorks(bus);
      link.remove();
      link.create();
      await until(() => bus.connection.report().reconnects === 2);
      await assertWorks(bus);
    });

    it("decodes error frames", async () => {
      const bus = await openBus(socketcan(binding));
      run("cansend", TEST_LINK, "20000204#0020000000008001");
      const [{ error }] = await bus.takeFrames(1);
      assert.deepEqual([error.txErrors, bus.connection.report().controller], [128, "passive"]);
    });

    it("says so when the link is not set up for FD", async () => {
      link.remove();
      link.create("16");
      await assert.rejects(
        (await openBus(socketcan(binding))).send("123##001"),
        canError("CAN_UNSUPPORTED", /not set up for CAN FD/),
      );
    });

    it("neither blocks nor loses a frame unreported on a throttled link", async () => {
      // 16 bytes a frame: about 125 frames a second, behind a queue of ten.
      link.throttle("16kbit", 160);
      const candump = await startCandump(TEST_LINK);
      const bus = await openBus(socketcan(binding, { maxAge: 2000 }));
      const sending = Promise.allSettled(counting(1000).map((text) => bus.send(text)));
      const results = await sending;
      const sent = counting(1000).filter((_, index) => results[index].status === "fulfilled");
      assert.deepEqual([...new Set(results.map(({ reason }) => reason?.code))].sort(), [
        "CAN_SEND_TIMEOUT",
        undefined,
      ]);
      await bus.send("7FF#");
      await candump.prints(/7FF#/);
      assert.deepEqual(candump.frames(), [...sent, "7FF#"]);
    });

    it("delivers every frame through a throttled link whose own queue is long", async () => {
      // Here the socket's send buffer fills first, which is where a blocking send would wait.
      // The link all but stands until that is seen, or a slow machine would never fill the buffer.
      link.throttle("512bit", 100000);
      const candump = await startCandump(TEST_LINK);
      const bus = await openBus(socketcan(binding, { maxAge: 60000 }));
      const sending = bus.send(...counting(1000));
      const isMidway = ({ sent }) => sent > 0 && sent < 1000;
      await until(() => isMidway(bus.connection.report()), "the engine to answer while frames wait");
      link.throttle("32kbit", 100000);
      await sending;
      await candump.prints(/123#03E7/);
      assert.deepEqual(candump.frames(), counting(1000));
      await until(() => link.transmitted() === 1000, "the link to carry every frame");
    });
  });
}

describe("socketcan", () => {
  afterEach(() => Promise.all([closeBuses(), stopPrograms()]));
  useTestLink();

  it("takes the package for classic CAN, and the direct binding where that falls short", () => {
    const countsDrops = (settings) => configure(socketcan("auto", settings)).adapter.capabilities.drops;
    assert.deepEqual([{}, { fd: true }, { receiveOwn: true }, { receiveBuffer: 100000 }].map(countsDrops), [
      false,
      true,
      true,
      true,
    ]);
    assert.throws(
      () => configure(socketcan("package", { fd: true })),
      canError("CAN_UNSUPPORTED", /"direct"/),
    );
  });

  it("lists the interfaces", () => {
    const found = internal("bus/drivers/socketcan").driver.list();
    assert.deepEqual(
      found.filter(({ channel }) => channel === TEST_LINK || channel === "lo"),
      [{ channel: TEST_LINK, detail: "up, FD" }],
    );
  });

  it("counts every frame of a flood as received or dropped", async () => {
    const bus = await openBus(socketcan("direct"));
    const flood = ["-g", "0", "-n", "10000", TEST_LINK];
    // Once with the engine held, which leaves the drops at the very end, and once while it reads.
    whileHeld(enginesOf(process.pid)[0], () => run("cangen", ...flood));
    await startProgram("cangen", ...flood).exited;
    const total = ({ received, dropped }) => received + dropped;
    await until(() => total(bus.connection.report()) >= 20000);
    const report = bus.connection.report();
    assert.deepEqual([total(report), report.received, report.dropped > 0], [20000, bus.frames.length, true]);
  });

  it("drops nothing with a large receive buffer", async () => {
    const bus = await openBus(socketcan("auto", { receiveBuffer: 16_000_000 }));
    whileHeld(enginesOf(process.pid)[0], () => run("cangen", "-g", "0", "-n", "10000", TEST_LINK));
    await bus.takeFrames(10000);
    assert.deepEqual([bus.connection.report().dropped, bus.warnings], [0, []]);
  });
});
