const { fakeClock } = require("../../support/clock");
const { commandDbc } = require("../../support/command-rig");
const { assert, canError, internal, processorOf } = require("../../support/helpers");
const { senderOn } = require("../../support/sender");

const { TimedTaskRunner } = internal("cyclic/task-runner");
const { Scheduler } = internal("cyclic/scheduler");

const processor = processorOf(commandDbc());

/** With `isStalled`, the sender's own timers never run, as when only the engine does. */
function rig(settings, isStalled = false) {
  const clock = fakeClock();
  const sent = [];
  const send = (frame) => sent.push(processor.decode(frame).signals);
  const runner = new TimedTaskRunner({ isReady: () => true, send }, new Scheduler(clock));
  const messages = [{ message: "Cmd", cycleTime: 30, values: { Brake: 100 } }];
  const ownClock = isStalled ? { now: clock.now, after: () => () => undefined } : clock;
  const sender = senderOn(runner, { messages, inputTimeout: 100, ...settings }, ownClock);
  sender.load(processor);
  return {
    sender,
    runner,
    clock,
    give: (values) => sender.take({ values }),
    during: (ms) => (clock.advance(ms), sent.splice(0).map(({ Speed, Brake }) => `${Speed}/${Brake}`)),
    codes: () => sender.errors.splice(0).map(({ code }) => code),
  };
}

describe("the input timeout", () => {
  for (const isStalled of [false, true]) {
    const when = isStalled ? "while Node-RED stalls" : "while Node-RED runs";

    it(`stops ${when}, and resumes with the next values`, () => {
      const { give, during, codes, runner } = rig({}, isStalled);
      give({ Speed: 9, Brake: 0 });
      assert.deepEqual(during(1000), Array(4).fill("9/0"));
      give({ Speed: 8 });
      assert.deepEqual([during(10), codes(), runner.skipped], [["8/0"], ["CAN_INPUT_TIMEOUT"], 0]);
    });

    it(`goes back to the start values ${when}, and forgets the old ones`, () => {
      const { give, during, codes } = rig({ onTimeout: "defaults" }, isStalled);
      give({ Speed: 9, Brake: 0 });
      assert.deepEqual(during(170), [...Array(4).fill("9/0"), "0/100", "0/100"]);
      give({ Brake: 5 });
      assert.deepEqual([during(30), codes()], [["0/5"], ["CAN_INPUT_TIMEOUT"]]);
    });
  }

  it("is put off by values and by a start, but not by what is refused, a fault or a reload", () => {
    const { sender, give, during, codes } = rig();
    for (const feed of [() => give({}), () => sender.start(), () => give({ Speed: 1 })]) {
      during(90);
      feed();
    }
    during(90);
    assert.throws(() => give({ Speed: -1 }), canError("CAN_OUT_OF_RANGE"));
    sender.take({ fault: { kind: "none" } });
    sender.load(processor);
    assert.deepEqual(codes(), []);
    during(15);
    assert.deepEqual([codes(), during(1000), codes(), sender.sending], [["CAN_INPUT_TIMEOUT"], [], [], 0]);
  });

  it("runs out for a controller that never comes", () => {
    const { during, codes } = rig();
    assert.deepEqual([during(1000).length, codes()], [4, ["CAN_INPUT_TIMEOUT"]]);
  });

  it("is no fault while the node is stopped, and values do not undo a stop", () => {
    const { sender, give, during, codes } = rig();
    sender.stop();
    assert.deepEqual([during(1000), codes()], [[], []]);
    sender.start();
    assert.equal(during(1000).length, 4);
    sender.stop();
    give({ Speed: 1 });
    assert.deepEqual([during(1000), codes()], [[], ["CAN_INPUT_TIMEOUT"]]);
  });

  it("is off without the setting, and leaves no timer behind", () => {
    assert.equal(rig({ inputTimeout: "" }).during(3000).length, 101);
    const { sender, runner, clock } = rig();
    sender.close();
    runner.close();
    assert.equal(clock.pending(), 0);
    assert.throws(() => rig({ onTimeout: "hold" }), canError("CAN_INVALID_SETTING", /onTimeout/));
  });
});
