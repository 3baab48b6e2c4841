const { assert, internal } = require("../support/helpers");

const { Settings } = internal("base/settings");
const { FlowRequests } = internal("cyclic/requested/flow-requests");
const { KeptSender } = internal("../nodes/can-cyclic/kept-sender");

describe("the errors of cyclic sending while its node is replaced", () => {
  function senderWithoutNode() {
    const logged = [];
    const node = { warn: (text) => logged.push(text) };
    let onError;
    const add = (_handleClass, listener) => {
      onError = listener;
      return { skipped: 0, load() {}, change() {}, close() {}, whenObeyed: (done) => done() };
    };
    const kept = new KeptSender(node, new Settings({}), new FlowRequests(true), { services: { add } });
    return { kept, node, logged, fail: (text) => onError(new Error(text)) };
  }

  it("reach the next node once each, with their repeats in the log", () => {
    const { kept, node, logged, fail } = senderWithoutNode();
    const caught = [];
    for (const text of ["A", "B", "A", "A"]) fail(text);
    kept.attach(node, ({ message }) => caught.push(message));
    assert.deepEqual({ caught, logged }, { caught: ["A", "B"], logged: ["A (2 more times)"] });
  });

  it("are logged if no node comes, and counted past the kinds that are kept", async () => {
    const { kept, logged, fail } = senderWithoutNode();
    for (let index = 0; index < 105; index++) fail(`Kind ${index}`);
    await kept.end();
    const others = "Cyclic sending had further errors of other kinds during the deploy";
    const named = Array.from({ length: 100 }, (_, index) => `Kind ${index}`);
    assert.deepEqual(logged, [...named, others, `${others} (4 more times)`]);
  });
});
