const { setImmediate: nextTurn } = require("node:timers/promises");
const { load, unload } = require("../support/flow");
const { assert, internal, tempFile, until } = require("../support/helpers");

const { Ramp, ramp: sharedRamp } = internal("../nodes/runtime/ramp");

const numbers = (count) => [...Array(count).keys()];

/** Sends a burst, and returns how many of its messages went out in each turn. */
async function portionsOf(ramp, count) {
  const sent = [];
  const nodes = [0, 1].map((id) => ({ send: (msg) => sent.push([id, msg]) }));
  for (const msg of numbers(count)) ramp.send(nodes[msg % 2], msg);
  const totals = [sent.length];
  for (await nextTurn(); totals.at(-1) < count; await nextTurn()) totals.push(sent.length);
  assert.deepEqual(
    sent,
    numbers(count).map((msg) => [msg % 2, msg]),
  );
  return totals.map((total, turn) => total - (totals[turn - 1] ?? 0));
}

describe("the ramp", () => {
  it("sends a few messages at once", async () => {
    assert.deepEqual(await portionsOf(new Ramp(), 16), [16]);
  });

  it("spreads the first burst over growing portions, in order, and no later one of their size", async () => {
    const ramp = new Ramp();
    assert.deepEqual(await portionsOf(ramp, 200), [16, 24, 36, 54, 70]);
    assert.deepEqual(await portionsOf(ramp, 80), [80]);
  });

  it("keeps the order when a waiting message causes another at once", async () => {
    const ramp = new Ramp();
    const sent = [];
    const node = { send: (msg) => sent.push(msg) && msg === 16 && ramp.send(node, 20) };
    for (const msg of numbers(20)) ramp.send(node, msg);
    await nextTurn();
    await nextTurn();
    assert.deepEqual(sent, numbers(21));
  });

  it("runs an action after the messages before it, however many actions wait", async () => {
    const ramp = new Ramp();
    const sent = [];
    const node = { send: (msg) => sent.push(msg) };
    ramp.afterSent(() => sent.push(0));
    assert.deepEqual(sent, [0]);
    for (const step of numbers(200).slice(1)) {
      if (step < 20 || step === 199) ramp.send(node, step);
      else ramp.afterSent(() => sent.push(step));
    }
    await until(() => sent.length === 200);
    assert.deepEqual(sent, numbers(200));
  });
});

describe("a first burst", () => {
  beforeEach(() => (sharedRamp.portion = new Ramp().portion));
  afterEach(unload);

  const log = "(1.0) can0 001#\n".repeat(2000);
  const request = Buffer.from("000100000006010300000001", "hex");
  const cases = [
    [{ type: "can-replay", file: tempFile("a.log", log), timing: "none" }, "start"],
    [{ type: "can-convert" }, log],
    [{ type: "modbus-pdu" }, Buffer.concat(Array(2000).fill(request))],
  ];
  for (const [settings, payload] of cases) {
    it(`of ${settings.type} is spread, and its message completes only after the last of it`, async () => {
      const flow = await load([{ id: "n", wires: [["completed"]], ...settings }]);
      flow.send("n", { payload });
      const arrived = await flow.take("completed", 2001);
      assert.equal(
        arrived.findIndex((msg) => msg.complete),
        2000,
      );
      assert.ok(sharedRamp.portion > new Ramp().portion);
    });
  }
});
