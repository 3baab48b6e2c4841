const { fakeClock } = require("../../support/clock");
const { assert, canError, internal, processorOf, VEHICLE } = require("../../support/helpers");
const { senderOn } = require("../../support/sender");

const { TimedTaskRunner } = internal("cyclic/task-runner");
const { Scheduler } = internal("cyclic/scheduler");
const { Watchdog } = internal("rig/watchdog");
const { readCondition } = internal("rig/condition");
const { Expectations } = internal("rig/expectation");
const { Settings } = internal("base/settings");

const vehicle = processorOf(VEHICLE);
const PROTECTED = { message: "EngineStatus", counter: "Counter", algorithm: "crc8", checksum: "Checksum" };

function rig(settings, clock = fakeClock(), catchUpMs = 0) {
  const sent = [];
  const outlet = {
    ready: true,
    isReady: () => outlet.ready,
    send: (frame, { message: { name } }) =>
      sent.push({ name, frame, time: clock.now(), ...vehicle.decode(frame).signals }) &&
      outlet.listener?.(frame),
  };
  const runner = new TimedTaskRunner(outlet, new Scheduler(clock, catchUpMs));
  const sender = senderOn(runner, settings, clock);
  sender.load(vehicle);
  return { clock, sender, runner, sent, outlet, column: (key) => sent.splice(0).map((each) => each[key]) };
}

describe("cyclic sending", () => {
  it("sends an ECU's cyclic messages at their cycle times, from their start values", () => {
    const { clock, sent } = rig({
      ecu: "Engine",
      messages: [{ message: "LightCommand", cycleTime: 500, values: { Headlights: "Low beam" } }],
    });
    clock.advance(999);
    const of = (name) => sent.filter((each) => each.name === name);
    assert.deepEqual(
      ["EngineStatus", "Motion", "LightCommand"].map((name) => of(name).length),
      [50, 20, 2],
    );
    assert.deepEqual([of("EngineStatus")[0].EngineSpeed, of("LightCommand")[0].Headlights], [800, 1]);
  });

  it("does not drift when every timer is late", () => {
    const { clock, sent } = rig({ messages: ["EngineStatus"] }, fakeClock(3));
    clock.advance(60000);
    assert.deepEqual([sent.length, sent.at(-1).time], [3000, 59983]);
  });

  for (const [title, disturb] of Object.entries({
    values: (sender, step) => sender.take({ values: { EngineSpeed: step } }),
    "starts and stops of another message": (sender, step) => sender[step % 2 ? "start" : "stop"]("Motion"),
  })) {
    it(`keeps every cycle while ${title} come four times a millisecond`, () => {
      const { clock, sender, sent } = rig({ messages: ["EngineStatus", "Motion"] });
      for (let step = 0; step < 3990; step++) {
        disturb(sender, step);
        clock.advance(0.25);
      }
      assert.equal(sent.filter(({ name }) => name === "EngineStatus").length, 50);
    });
  }

  it("sends no burst after a stall, and rejoins its old grid", () => {
    const { clock, column, runner } = rig({ messages: ["EngineStatus"] });
    clock.advance(30);
    clock.stall(1008);
    clock.advance(50);
    assert.deepEqual(column("time"), [1, 20, 1038, 1060, 1080]);
    // From 0 to 1080 ms, 55 were due.
    assert.equal(runner.skipped, 50);
  });

  it("can make up for a short delay, half a period apart, but not for a stall", () => {
    const { clock, column, runner } = rig({ messages: ["EngineStatus"] }, fakeClock(), 100);
    clock.advance(30);
    clock.stall(55);
    clock.advance(80);
    assert.deepEqual([column("time"), runner.skipped], [[1, 20, 85, 95, 105, 115, 125, 140, 160], 0]);
    clock.stall(120);
    clock.advance(20);
    assert.deepEqual([column("time"), runner.skipped], [[285, 300], 5]);
  });

  it("changes values without moving the schedule, all of them or none", () => {
    const { clock, sender, sent } = rig({ ecu: "Engine" });
    clock.advance(30);
    sender.take({ values: { Speed: 10, "EngineStatus/Throttle": 5 } });
    assert.throws(() => sender.take({ values: { Speed: 20, Throttle: 500 } }), canError("CAN_OUT_OF_RANGE"));
    assert.throws(() => sender.take({ values: { Sped: 20 } }), canError("CAN_UNKNOWN_SIGNAL", /"Speed"/));
    assert.throws(
      () => sender.take({ values: { "LightStatus/Headlights": 1 } }),
      canError("CAN_UNKNOWN_MESSAGE", /not among/),
    );
    sent.length = 0;
    clock.advance(25);
    assert.deepEqual(
      sent.map(({ time, Speed, Throttle }) => [time, Speed ?? Throttle]),
      [
        [40, 5],
        [50, 10],
      ],
    );
  });

  it("starts and stops one message or all, and leaves no timer when closed", () => {
    const { clock, sender, runner, column } = rig({ ecu: "Engine", autostart: false });
    clock.advance(100);
    sender.start("Motion");
    clock.advance(60);
    assert.deepEqual(column("name"), ["Motion", "Motion"]);
    sender.start();
    runner.close();
    assert.equal(clock.pending(), 0);
  });

  it("rotates through multiplexed pages, each with its own values", () => {
    const { clock, sender, sent } = rig({ messages: [{ message: "BatteryStatus", rotate: true }] });
    sender.take({ values: { Voltage: 11, CellTemp: -3, Charge: 1 } });
    clock.advance(600);
    assert.deepEqual(
      sent.map(({ Page, Charge, Voltage, CellTemp }) => [Page, Charge, Voltage ?? CellTemp]),
      [
        [0, 1, 11],
        [1, 1, -3],
        [0, 1, 11],
      ],
    );
  });

  it("counts frames, not cycles in which the outlet was not ready", () => {
    const { clock, outlet, column, runner } = rig({ messages: [PROTECTED] });
    for (const ready of [true, false, true]) {
      outlet.ready = ready;
      clock.advance(39);
    }
    assert.deepEqual([column("Counter"), runner.skipped], [[0, 1, 2, 3], 2]);
  });

  it("keeps values, counter and schedule when the database is reloaded", () => {
    const { clock, sender, sent } = rig({ messages: [PROTECTED] });
    sender.take({ values: { Throttle: 7 } });
    clock.advance(30);
    sender.load(processorOf(VEHICLE));
    clock.advance(15);
    assert.deepEqual([sent.length, sent[2].time, sent[2].Counter, sent[2].Throttle], [3, 40, 2, 7]);
  });

  it("refuses what it cannot send", () => {
    const problemOf = (settings) => rig(settings).sender.problems[0];
    canError("CAN_INVALID_SETTING", /give it a cycle time/)(problemOf({ messages: ["LightCommand"] }));
    canError("CAN_INVALID_SETTING", /more than once/)(problemOf({ messages: ["Motion", "Motion"] }));
    canError("CAN_INVALID_SETTING", /Choose messages/)(problemOf({ ecu: "Rig" }));
    canError("CAN_UNKNOWN_MESSAGE", /"Engine"/)(problemOf({ ecu: "Engin" }));
    assert.throws(
      () => rig({ ecu: "Engine" }).sender.take({ fault: { kind: "counter", cycles: 1 } }),
      canError("CAN_INVALID_COMMAND"),
    );
  });
});

describe("the watchdog", () => {
  function watched(settings, senderSettings = settings) {
    const parts = rig(senderSettings);
    const events = [];
    const watchdog = new Watchdog(new Settings(settings), (event) => events.push(event), parts.clock);
    watchdog.load(vehicle);
    watchdog.start();
    parts.outlet.listener = (frame) => watchdog.receive(frame);
    const after = (ms) => (parts.clock.advance(ms), events.splice(0));
    assert.deepEqual(
      after(1010).filter(({ event }) => event !== "missing" || settings.messages),
      [],
    );
    return { ...parts, watchdog, after };
  }

  it("says once that a message is missing, and once that it is back", () => {
    const { sender, after } = watched({ messages: [PROTECTED] });
    sender.take({ fault: { kind: "silence", cycles: 100 } });
    assert.deepEqual(after(45), []);
    assert.deepEqual(after(5000), [
      { event: "missing", message: "EngineStatus", silentMs: 61 },
      { event: "returned", message: "EngineStatus", silentMs: 2020 },
    ]);
  });

  it("misses cyclic messages that never came, and no event message", () => {
    const { watchdog } = watched({}, { ecu: "Engine" });
    assert.deepEqual([...watchdog.missing].sort(), ["BatteryStatus", "LightStatus"]);
  });

  it("does not blame the bus for a stall of its own", () => {
    const { clock, watchdog, after, sender } = watched({ messages: ["EngineStatus"] });
    sender.stop();
    clock.stall(500);
    assert.deepEqual(after(5), []);
    watchdog.receive(vehicle.encode("EngineStatus", {}));
    assert.deepEqual(after(50), []);
  });

  it("reports each wrong counter and checksum, and nothing after them", () => {
    const { sender, after } = watched({ messages: [PROTECTED] });
    sender.take({ fault: { kind: "counter", cycles: 1 } });
    assert.deepEqual(after(200), [{ event: "counter", message: "EngineStatus", expected: 3, actual: 2 }]);
    sender.take({ fault: { kind: "checksum", cycles: 2 } });
    assert.deepEqual(
      after(200).map(({ event, expected, actual }) => [event, expected ^ actual]),
      [
        ["checksum", 0xff],
        ["checksum", 0xff],
      ],
    );
  });

  it("says once that a signal has left its range, and once that it is back", () => {
    const { sender, after } = watched({ messages: ["Motion"], range: "ignore" });
    sender.take({ values: { Speed: 300 } });
    assert.deepEqual(after(200), [
      { event: "out-of-range", message: "Motion", signal: "Speed", value: 300, min: 0, max: 250 },
    ]);
    sender.take({ values: { Speed: 3 } });
    assert.deepEqual(
      after(200).map(({ event }) => event),
      ["in-range"],
    );
  });
});

describe("an expectation", () => {
  function verdictOf(condition, ...values) {
    const clock = fakeClock();
    const expectations = new Expectations(clock);
    const verdicts = [];
    expectations.load(vehicle);
    expectations.expect(readCondition(vehicle, new Settings({ timeout: 100, ...condition })), (verdict) =>
      verdicts.push(verdict),
    );
    for (const signals of values) {
      clock.advance(10);
      expectations.receive(vehicle.encode("Motion", signals));
    }
    clock.advance(1000);
    assert.equal(verdicts.length, 1);
    return verdicts[0];
  }

  it("passes with the value seen and the time taken", () => {
    const verdict = verdictOf({ signal: "Gear", value: "Drive" }, { Gear: 0 }, { Gear: 3 }, { Gear: 3 });
    assert.deepEqual(verdict, {
      passed: true,
      expected: "Motion/Gear == Drive",
      value: 3,
      label: "Drive",
      elapsedMs: 20,
    });
  });

  it("fails with the last value, or with none", () => {
    assert.deepEqual(verdictOf({ signal: "Speed", operator: ">", value: 5 }, { Speed: 1 }, { Speed: 5 }), {
      passed: false,
      expected: "Motion/Speed > 5",
      value: 5,
      elapsedMs: 101,
    });
    assert.equal("value" in verdictOf({ signal: "Speed", operator: "!=", value: 5 }), false);
  });

  it("compares with each operator, and within a tolerance", () => {
    const passes = (condition) => verdictOf({ signal: "Speed", ...condition }, { Speed: 0.4 }).passed;
    assert.deepEqual(
      ["==", "!=", "<", "<=", ">", ">="].map((operator) => passes({ operator, value: "0.4" })),
      [true, false, false, true, false, true],
    );
    assert.deepEqual(
      [0.3, 0.29].map((tolerance) => passes({ value: 0.1, tolerance })),
      [true, false],
    );
  });

  it("names a tolerance only where it counts", () => {
    const judged = (operator) => {
      const { passed, expected } = verdictOf(
        { signal: "Speed", operator, value: 5, tolerance: 1 },
        { Speed: 4.5 },
      );
      return { passed, expected };
    };
    assert.deepEqual(judged(">="), { passed: false, expected: "Motion/Speed >= 5" });
    assert.deepEqual(judged("=="), { passed: true, expected: "Motion/Speed == 5 ± 1" });
  });

  it("refuses a condition that could never be judged", () => {
    assert.throws(
      () => verdictOf({ signal: "Gear", value: "Drve" }),
      canError("CAN_INVALID_VALUE", /"Drive"/),
    );
    assert.throws(
      () => verdictOf({ signal: "Headlights", value: 1 }),
      canError("CAN_AMBIGUOUS_MESSAGE", /LightStatus\/Headlights/),
    );
  });
});
