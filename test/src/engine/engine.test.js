const { closeBuses, counting, openBus, startBus } = require("../../support/bus");
const { assert, canError, internal, processorOf, sleep, toFrame, until } = require("../../support/helpers");
const { block, enginesOf, isAlive } = require("../../support/processes");
const { senderOn } = require("../../support/sender");
const { startWire } = require("../../support/wire");

const { CyclicHandle } = internal("engine/services/cyclic/handle");

describe("a bus in an engine", () => {
  let wire;
  before(function () {
    if (process.platform !== "linux") this.skip();
  });
  beforeEach(async () => (wire = await startWire()));
  afterEach(async () => {
    await closeBuses();
    wire.close();
    assert.deepEqual(enginesOf(process.pid), []);
  });
  const engine = () => enginesOf(process.pid)[0];
  const ids = () => wire.frames.map(({ id }) => id);

  it("is an outage when it crashes: what waited fails, counters go on, and another starts", async () => {
    const bus = await openBus({ ...wire.settings, maxAge: 15000 });
    await bus.send("001#");
    await wire.send([9, ""]);
    await bus.take();
    process.kill(engine(), "SIGSTOP");
    const waiting = assert.rejects(
      bus.send("002#", "003#"),
      canError("CAN_BUS_UNAVAILABLE", /Not known to be sent.*SIGKILL/),
    );
    process.kill(engine(), "SIGKILL");
    await waiting;
    assert.equal(bus.connection.state, "disconnected");
    await bus.send("004#");
    await wire.send([10, ""]);
    assert.deepEqual(await bus.take(), ["00A#"]);
    await until(() => ids().includes(4));
    const { state, sent, unsent, received, reconnects, queued } = bus.connection.report();
    assert.deepEqual(
      [ids(), state, sent, unsent, received, reconnects, queued],
      [[1, 4], "connected", 2, 2, 2, 1, 0],
    );
  });

  it("never sends a frame that grew old on its way, or while there was no engine", async () => {
    const bus = await openBus({ ...wire.settings, maxAge: 30 });
    process.kill(engine(), "SIGSTOP");
    const late = assert.rejects(bus.send("001#"), canError("CAN_SEND_TIMEOUT", /30 ms.*busy/));
    await sleep(60);
    process.kill(engine(), "SIGCONT");
    await late;
    const meanwhile = new Promise((resolve) => bus.connection.once("state", () => resolve(bus.send("002#"))));
    process.kill(engine(), "SIGKILL");
    await assert.rejects(meanwhile, ({ message }) => /Not sent within 30 ms/.test(message));
    await bus.reaches("connected");
    assert.deepEqual(ids(), []);
  });

  it("sends what a flow gives it at the start, though the engine is slow to come up", async () => {
    const bus = startBus(wire.settings);
    const pid = await until(engine);
    process.kill(pid, "SIGSTOP");
    const sending = bus.send("001#");
    await sleep(1200);
    process.kill(pid, "SIGCONT");
    await sending;
    await until(() => ids().includes(1));
  });

  it("holds the first frames, and stays connecting, until the buses that start with it listen", async () => {
    const slow = startBus(wire.settings);
    const pid = await until(engine);
    process.kill(pid, "SIGSTOP");
    const fast = startBus(wire.settings);
    const sending = fast.send(...counting(3));
    await until(() => wire.clients() === 1);
    await sleep(1200);
    const meanwhile = [fast.connection.state, ids()];
    process.kill(pid, "SIGCONT");
    await sending;
    await Promise.all([
      slow.reaches("connected"),
      fast.reaches("connected"),
      until(() => ids().length === 3),
    ]);
    assert.deepEqual(meanwhile, ["connecting", []]);
  });

  it("reports a process that cannot be started, and tries again", async () => {
    const { execPath } = process;
    process.execPath = `${execPath}-missing`;
    const bus = startBus(wire.settings);
    process.execPath = execPath;
    const [error] = await new Promise((resolve) =>
      bus.connection.once("state", () => resolve([bus.connection.error])),
    );
    assert.match(error.message, /could not be started.*ENOENT/);
    await bus.reaches("connected");
  });

  it("goes when it is told to end by itself, and is started again", async () => {
    const bus = await openBus(wire.settings);
    const pid = engine();
    process.kill(pid, "SIGTERM");
    await until(() => bus.connection.report().reconnects === 1);
    assert.equal(isAlive(pid), false);
  });

  it("closes even if the engine does not answer, and fails what waited", async () => {
    const bus = await openBus(wire.settings);
    process.kill(engine(), "SIGSTOP");
    await Promise.all([assert.rejects(bus.send("001#"), canError("CAN_CLOSED")), bus.connection.close()]);
  });

  it("says how far it is behind, and what was lost when it closes so", async () => {
    const bus = await openBus(wire.settings);
    await wire.send(...Array(2000).fill([1, ""]));
    const lag = await new Promise((resolve) => {
      const receive = () => {
        unsubscribe();
        block(1200);
        setImmediate(() => resolve([bus.connection.report().lagMs, bus.connection.close()][0]));
      };
      const unsubscribe = bus.connection.subscribe({ filters: [internal("bus/filter").ANY_FRAME], receive });
    });
    await bus.connection.close();
    assert.ok(lag >= 1200, String(lag));
    assert.match(
      bus.warnings.join(),
      new RegExp(`^About ${2000 - bus.frames.length} received frames were lost`),
    );
  });

  it("does not send what was withdrawn", async () => {
    const settings = { ...wire.settings, maxAge: 15000 };
    const bus = await openBus(settings);
    process.kill(engine(), "SIGKILL");
    await new Promise((resolve) => bus.connection.once("state", resolve));
    const error = await new Promise((done) => {
      bus.connection.send([toFrame("001#")], done);
      bus.connection.withdraw(done);
    });
    await bus.send("002#");
    await until(() => ids().length > 0);
    assert.deepEqual([error.code, ids()], ["CAN_CLOSED", [2]]);
  });

  describe("with cyclic messages", () => {
    const DBC = `BO_ 1 A: 2 E\n SG_ Count : 0|8@1+ (1,0) [0|255] "" X\n SG_ Value : 8|8@1+ (1,0) [0|255] "" X\nBO_ 2 B: 1 E\n`;
    async function cycling(messages, settings) {
      const bus = await openBus(wire.settings);
      const runner = bus.connection.services.add(CyclicHandle, () => undefined);
      const sender = senderOn(runner, { messages, ...settings });
      sender.load(processorOf(DBC));
      return {
        bus,
        runner,
        sender,
        obeyed: () => new Promise((resolve) => runner.whenObeyed(resolve)),
      };
    }
    const A = { message: "A", cycleTime: 5, counter: "Count" };

    it("gives a new engine the values and the stops, but no fault that is over", async () => {
      const { bus, runner, sender, obeyed } = await cycling([A, { message: "B", cycleTime: 5 }]);
      sender.take({ values: { Value: 7 } });
      sender.stop("B");
      sender.take({ topic: "A", fault: { kind: "counter", cycles: 3 } });
      await obeyed();
      process.kill(engine(), "SIGKILL");
      await until(() => wire.clients() === 0);
      wire.frames.length = 0;
      await until(() => wire.frames.length >= 4 && bus.connection.state === "connected");
      assert.deepEqual(
        wire.frames.slice(0, 4).map(({ id, data }) => [id, ...data]),
        [0, 1, 2, 3].map((count) => [1, count, 7]),
      );
      assert.ok(runner.skipped >= 20, "the cycles of the outage are counted");
    });

    it("sends the first cycle when the device has opened, and skips none", async () => {
      const runner = startBus(wire.settings).connection.services.add(CyclicHandle, assert.fail);
      senderOn(runner, { messages: [{ ...A, cycleTime: 600000 }] }).load(processorOf(DBC));
      await wire.more(1);
      await sleep(250);
      assert.equal(runner.skipped, 0);
    });

    it("obeys a stop that came while there was no engine", async () => {
      const { bus, sender } = await cycling([A]);
      await wire.more(2);
      bus.connection.once("state", () => sender.stop());
      process.kill(engine(), "SIGKILL");
      await until(() => bus.connection.report().reconnects === 1);
      wire.frames.length = 0;
      await sleep(50);
      await bus.send("7FF#");
      await until(() => ids().includes(0x7ff));
      assert.deepEqual(ids(), [0x7ff]);
    });

    it("lets a stop in answer to a pause come before any further frame", async () => {
      const bus = await openBus({ ...wire.settings, stallLimit: 1000, maxAge: 15000 });
      let sentAtPause;
      const runner = bus.connection.services.add(CyclicHandle, ({ code }) => {
        sentAtPause = code === "CAN_STALLED" && bus.connection.report().sent;
        sender.stop();
      });
      const sender = senderOn(runner, { messages: [A] });
      sender.load(processorOf(DBC));
      await wire.more(2);
      block(2500);
      await until(() => sentAtPause);
      await sleep(150);
      await bus.send("7FF#");
      assert.equal(bus.connection.report().sent, sentAtPause + 1);
    });

    it("does not give a new engine more time for values that have grown old", async () => {
      const { sender } = await cycling([A], { inputTimeout: 2000, onTimeout: "defaults" });
      sender.take({ values: { Value: 7 } });
      const givenAt = performance.now();
      await until(() => wire.frames.at(-1)?.data[1] === 7);
      process.kill(engine(), "SIGKILL");
      // Only the engine can enforce the deadline now.
      sender.close();
      await until(() => wire.clients() === 0);
      block(Math.max(0, givenAt + 2000 - performance.now()));
      assert.deepEqual(new Set((await wire.more(5)).map(({ data }) => data[1])), new Set([0]));
    });
  });
});
