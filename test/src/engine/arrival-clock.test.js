const { fakeClock } = require("../../support/clock");
const { assert, internal, processorOf, VEHICLE } = require("../../support/helpers");

const { ArrivalClock } = internal("engine/client/arrival-clock");
const { Watchdog } = internal("rig/watchdog");
const { readCondition } = internal("rig/condition");
const { Expectations } = internal("rig/expectation");
const { Settings } = internal("base/settings");

const vehicle = processorOf(VEHICLE);

function stream() {
  const real = fakeClock();
  const source = { answer: "asked", asks: 0, askForMark: () => (source.asks++, source.answer) };
  const clock = new ArrivalClock(source, real);
  function at(time, action) {
    clock.enter(time);
    action?.();
    clock.leave();
  }
  return { real, source, clock, at };
}

describe("a watchdog on the frames' own times", () => {
  /** Motion is due every 50 ms, and missing after 150. */
  function watching(row = { message: "Motion" }) {
    const parts = stream();
    const events = [];
    const watchdog = new Watchdog(
      new Settings({ messages: [row] }),
      ({ event, silentMs }) => events.push([event, silentMs]),
      parts.clock,
    );
    watchdog.load(vehicle);
    watchdog.start();
    const frameAt = (time, signals = {}) =>
      parts.at(time, () => watchdog.receive(vehicle.encode(row.message, signals)));
    return { ...parts, watchdog, events, frameAt };
  }

  it("misses nothing in a stall, however long the backlog takes to come in", () => {
    const { real, source, events, frameAt } = watching();
    real.stall(5000);
    source.answer = "frames wait";
    for (let time = 50; time <= 5000; time += 50) {
      real.advance(2000);
      frameAt(time);
    }
    assert.deepEqual(events, []);
  });

  it("finds a silence that lay inside the stall, with its true length", () => {
    const { real, events, frameAt } = watching();
    real.stall(5000);
    for (const time of [50, 100, 600, 650]) frameAt(time);
    assert.deepEqual(events, [
      ["missing", 151],
      ["returned", 500],
    ]);
  });

  it("asks the engine on a quiet bus, and judges by its mark", () => {
    const { real, source, events, at } = watching();
    real.advance(149);
    assert.equal(source.asks, 0);
    real.advance(11);
    assert.deepEqual([source.asks > 0, events], [true, []]);
    at(155);
    assert.deepEqual(events, [["missing", 151]]);
    real.advance(10);
    assert.equal(real.pending(), 0);
  });

  for (const [answer, within] of [
    ["no engine", 20],
    ["asked", 1100],
  ]) {
    it(`does not wait for ever when the answer is only "${answer}"`, () => {
      const { real, source, events } = watching();
      source.answer = answer;
      real.advance(150 + within);
      assert.deepEqual(
        events.map(([event]) => event),
        ["missing"],
      );
    });
  }

  it("blames the sender neither for the silence nor for the counter when the backlog overflowed", () => {
    const { real, clock, watchdog, events, frameAt } = watching({
      message: "EngineStatus",
      counter: "Counter",
    });
    real.stall(5000);
    frameAt(20, { Counter: 0 });
    clock.skipTo(4000);
    watchdog.forgiveGap();
    clock.leave();
    frameAt(4010, { Counter: 7 });
    assert.deepEqual(events, []);
    frameAt(4030, { Counter: 9 });
    assert.deepEqual(events, [["counter", undefined]]);
  });
});

describe("a test step on the frames' own times", () => {
  /** The step begins at 1000 ms and has 100. Its frames are delivered long after that. */
  function verdictFor(time) {
    const { real, clock, at } = stream();
    const expectations = new Expectations(clock);
    expectations.load(vehicle);
    const verdicts = [];
    real.stall(1000);
    expectations.expect(
      readCondition(vehicle, new Settings({ signal: "Speed", value: 5, timeout: 100 })),
      (verdict) => verdicts.push(verdict),
    );
    real.stall(3000);
    at(time, () => expectations.receive(vehicle.encode("Motion", { Speed: 5 })));
    at(4000);
    return verdicts.map(({ passed, elapsedMs }) => [passed, elapsedMs]);
  }

  it("passes on a frame that came in time", () => assert.deepEqual(verdictFor(1040), [[true, 40]]));
  it("fails on one from before it began", () => assert.deepEqual(verdictFor(990), [[false, 101]]));
  it("fails on one that came too late", () => assert.deepEqual(verdictFor(1200), [[false, 101]]));
});
