const { PassThrough } = require("node:stream");
const { closeBuses, configure, openBus, startBus } = require("../../support/bus");
const { assert, internal, processorOf, until } = require("../../support/helpers");
const { enginesOf } = require("../../support/processes");
const { readOptions } = require("../../support/protocols");
const { senderOn } = require("../../support/sender");
const { startWire } = require("../../support/wire");

const { Engine } = internal("engine/process/engine");
const { CyclicHandle } = internal("engine/services/cyclic/handle");
const { EndpointHandle } = internal("engine/services/endpoint/handle");

const DBC = "BO_ 1 Short: 1 E\nBO_ 2 Long: 100 E\n";

describe("the services of a bus", () => {
  let wire;
  before(function () {
    if (process.platform !== "linux") this.skip();
  });
  beforeEach(async () => (wire = await startWire()));
  afterEach(async () => {
    await closeBuses();
    wire.close();
  });

  const REFUSALS = [
    { what: "that no frame can hold, in an engine", message: "Long", code: "CAN_INVALID_FRAME" },
    {
      what: "on a virtual bus that only listens",
      settings: { driver: "virtual", channel: "services", listenOnly: true },
      message: "Short",
      code: "CAN_LISTEN_ONLY",
    },
  ];
  for (const { what, settings, message, code } of REFUSALS) {
    it(`refuse a cyclic message ${what}, once, and show that until it stops`, async () => {
      const { connection } = await openBus(settings ?? wire.settings);
      const codes = [];
      const runner = connection.services.add(CyclicHandle, (error) => codes.push(error.code));
      try {
        const sender = senderOn(runner, { messages: [{ message, cycleTime: 5 }] });
        sender.load(processorOf(DBC));
        await until(() => connection.report().unsent > 5 && runner.problem);
        sender.stop();
        await until(() => runner.problem === undefined);
      } finally {
        runner.close();
      }
      assert.deepEqual({ codes, sent: connection.report().sent }, { codes: [code], sent: 0 });
    });
  }

  it("do not bring back cyclic sending that was closed while there was no engine", async () => {
    const bus = await openBus({ ...wire.settings, maxAge: 15000 });
    const runner = bus.connection.services.add(CyclicHandle, assert.fail);
    senderOn(runner, { messages: [{ message: "Short", cycleTime: 5 }] }).load(processorOf(DBC));
    await wire.more(2);
    bus.connection.once("state", () => runner.close());
    process.kill(enginesOf(process.pid)[0], "SIGKILL");
    await until(() => bus.connection.report().reconnects === 1);
    wire.frames.length = 0;
    for (let round = 0; round < 50; round++) await bus.send("7FF#");
    await until(() => wire.frames.length >= 50);
    assert.deepEqual(new Set(wire.frames.map(({ id }) => id)), new Set([0x7ff]));
  });

  it("send a job that waited for the bus to open, but none that ran out of time or was stopped", async () => {
    const { connection } = startBus({ ...wire.settings, maxAge: 15000 });
    const pid = await until(() => enginesOf(process.pid)[0]);
    process.kill(pid, "SIGSTOP");
    const add = (txId, maxWait) => {
      const options = readOptions("isotp", { txId, rxId: "7E8", maxWait });
      const user = { isStopped: false, queueSize: 10, onError: assert.fail };
      const handle = connection.services.add(EndpointHandle, { kind: "isotp", options }, user);
      return { handle, job: new Promise((resolve) => handle.ask(Buffer.alloc(1), resolve)) };
    };
    const late = add("701", 20);
    const stopped = add("702", 60000);
    const patient = add("703", 60000);
    stopped.handle.stop(() => undefined);
    await late.job;
    process.kill(pid, "SIGCONT");
    await until(() => wire.frames.length > 0);
    assert.deepEqual(
      {
        late: (await late.job).message,
        stopped: (await stopped.job).code,
        patient: await patient.job,
        ids: wire.frames.map(({ id }) => id),
      },
      {
        late: "Not sent within 20 ms: the device was being opened",
        stopped: "CAN_CLOSED",
        patient: undefined,
        ids: [0x703],
      },
    );
  });
});

describe("an engine's report", () => {
  it("counts every warning, also past the kinds that it names", async () => {
    const reports = [];
    const control = {
      isBlocked: false,
      send(report, _attached, onWritten) {
        reports.push(report);
        onWritten?.();
      },
    };
    const configuration = configure({ driver: "virtual", channel: "warnings", stallLimit: 1000 });
    const engine = new Engine(configuration, 0, control, new PassThrough());
    for (let index = 0; index < 120; index++)
      engine.connection.emit("warning", new Error(`Kind ${index % 60}`));
    await engine.close();
    const warnings = reports.flatMap((report) => report.warnings);
    const counts = Object.fromEntries(warnings.map(([{ message }, count]) => [message, count]));
    const named = Object.fromEntries(Array.from({ length: 50 }, (_, index) => [`Kind ${index}`, 2]));
    assert.deepEqual(counts, { ...named, "Further warnings of other kinds": 20 });
  });
});
