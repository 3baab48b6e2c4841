const { assert, ROOT } = require("../support/helpers");

const { comparableSettings } = require(`${ROOT}/dist/nodes/runtime/comparable-settings`);

function compare(title, assertion, cases) {
  for (const [type, before, after] of cases) {
    it(`${title}: ${JSON.stringify(before)} and ${JSON.stringify(after)}`, () =>
      assertion(comparableSettings({ type, ...before }), comparableSettings({ type, ...after })));
  }
}

describe("settings that look alike", () => {
  const row = (fields) => ({ messages: [{ message: "A", algorithm: "e2e1", checksum: "Sum", ...fields }] });

  compare("count as changed", assert.notDeepEqual, [
    ["can-cyclic", {}, { autostart: false }],
    ["can-cyclic", {}, { waitForValues: true }],
    ["can-cyclic", {}, { inputTimeout: 500 }],
    ["can-cyclic", { messages: [256] }, { messages: ["256"] }],
    ["can-cyclic", row({ values: { On: false } }), row({ values: {} })],
    ["can-isotp", { txId: 701 }, { txId: "701" }],
    ["can-bus", {}, { maxAge: 1000 }],
    ["can-bus", { queueSize: "${A}" }, { queueSize: "${B}" }],
    ["can-bus", { driver: "${DRIVER}", channel: "a" }, { driver: "${DRIVER}", channel: "b" }],
    ["can-bus", {}, { type: "inject" }],
  ]);

  compare("count as the same", assert.deepEqual, [
    ["can-cyclic", {}, { autostart: true, range: "error", name: "Heater", x: 20 }],
    ["can-cyclic", { messages: ["A"] }, { messages: [{ message: "A", cycleTime: "", values: {} }] }],
    ["can-cyclic", row({ cycleTime: 10 }), row({ cycleTime: "10" })],
    ["can-isotp", { txId: 0x701 }, { txId: "701" }],
    ["can-bus", {}, { driver: "virtual", channel: "can0", queueSize: "10000", fd: false }],
    ["can-bus", { driver: "socketcan" }, { driver: "socketcan", binding: "auto", baudRate: "9600" }],
    ["can-bus", { driver: "${DRIVER}" }, { driver: "${DRIVER}", binding: "auto", fd: false, bitrate: "" }],
  ]);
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
