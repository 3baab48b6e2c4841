const { assert, internal, toFrame } = require("../../support/helpers");

const { Controller } = internal("bus/drivers/socketcan/controller");

const PASSIVE = "20000004#0020000000000000";
const BUS_OFF = "20000040#0000000000000000";
const OVERRUN = "20000004#0001000000000000";

function watch(facts) {
  const kernel = { carrier: true, operating: true, state: "active", overruns: 5, time: 0, ...facts };
  const told = { states: [], dropped: 0 };
  const controller = new Controller(
    {
      hasCarrier: () => kernel.carrier,
      isOperating: () => kernel.operating,
      controllerState: () => kernel.state,
      overruns: () => kernel.overruns,
    },
    { controller: (state) => told.states.push(state), dropped: (count) => (told.dropped += count) },
    () => kernel.time,
  );
  const see = (...texts) => texts.forEach((text) => controller.see(toFrame(text)));
  return { kernel, told, controller, see };
}

describe("a SocketCAN controller", () => {
  it("starts from the state that the kernel has", () => {
    assert.deepEqual(watch({ carrier: false }).told.states, ["bus-off"]);
    assert.deepEqual(watch({ state: "passive" }).told.states, ["passive"]);
  });

  it("is off from the loss of its carrier until its queue runs again, whatever is received", () => {
    const { kernel, controller, see } = watch();
    const canSend = (facts) => (
      Object.assign(kernel, facts, { time: kernel.time + 1 }),
      controller.canSend()
    );
    assert.equal(canSend({ carrier: false, operating: false }), false);
    see("123#", "20000100#0000000000000000");
    controller.check();
    assert.deepEqual(
      [canSend(), canSend({ carrier: true }), canSend({ operating: true })],
      [false, false, true],
    );
  });

  for (const [frame, state] of [
    [PASSIVE, "passive"],
    [BUS_OFF, "bus-off"],
  ]) {
    it(`recovers from ${state} with no frame to say so and the carrier on, as an MCP2515 does`, () => {
      const { kernel, told, controller, see } = watch();
      kernel.state = state;
      see(frame, ...Array(300).fill("123#"));
      controller.check();
      assert.deepEqual([told.states, controller.canSend()], [[state], state !== "bus-off"]);
      kernel.state = "active";
      controller.check();
      assert.deepEqual(told.states, [state, "active"]);
    });
  }

  it("recovers by good frames, or from bus off by time, where the kernel cannot be asked", () => {
    const { kernel, told, controller, see } = watch({ state: undefined });
    const stateAfter = (...texts) => (see(...texts), controller.check(), told.states.at(-1));
    assert.deepEqual(
      [stateAfter(PASSIVE, ...Array(255).fill("123#")), stateAfter("123#")],
      ["passive", "active"],
    );
    assert.deepEqual(
      [stateAfter(BUS_OFF), stateAfter("123#"), stateAfter(BUS_OFF)],
      ["bus-off", "active", "bus-off"],
    );
    kernel.time += 2001;
    assert.equal(stateAfter(), "active");
  });

  it("counts an overrun once, whether the statistics, an error frame or both tell of it", () => {
    const counts = [
      [1, 1],
      [2, 1],
      [3, 0],
      [0, 2],
    ].map(([inStatistics, frames]) => {
      const { kernel, told, controller, see } = watch();
      kernel.overruns += inStatistics;
      controller.check();
      see(...Array(frames).fill(OVERRUN), PASSIVE);
      controller.check();
      return told.dropped;
    });
    assert.deepEqual(counts, [1, 2, 3, 2]);
  });
});
