const { assert, ROOT } = require("../support/helpers");

const { comparableSettings } = require(`${ROOT}/dist/nodes/runtime/comparable-settings`);

describe("settings that only look alike", () => {
  for (const [before, after] of [
    [{}, { autostart: false }],
    [{}, { waitForValues: true }],
    [{}, { inputTimeout: 500 }],
    [{ messages: [256] }, { messages: ["256"] }],
    [{ messages: [{ message: "A", dataId: 10 }] }, { messages: [{ message: "A", dataId: "10" }] }],
    [{ messages: [{ message: "A", values: { On: false } }] }, { messages: [{ message: "A", values: {} }] }],
  ]) {
    it(`count as changed: ${JSON.stringify(before)} and ${JSON.stringify(after)}`, () => {
      const of = (settings) => comparableSettings({ type: "can-cyclic", ...settings });
      assert.notDeepEqual(of(before), of(after));
    });
  }
});

describe("a setting that is written out", () => {
  const of = (settings) => comparableSettings({ type: "can-isotp", txId: "7E0", ...settings });

  it("is no change if it holds what a missing one means", () => {
    assert.deepEqual(of({ addressing: "normal", queueSize: "100", maxWait: 30000 }), of({}));
  });

  it("is a change if the other settings gave the missing one another meaning", () => {
    assert.notDeepEqual(of({ txAddress: "12", addressing: "normal" }), of({ txAddress: "12" }));
  });
});
