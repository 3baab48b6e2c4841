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
