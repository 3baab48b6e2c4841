const { setImmediate: nextTurn } = require("node:timers/promises");
const { assert, internal } = require("../support/helpers");

const { Ramp } = internal("../nodes/runtime/ramp");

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
    const [ramp, sent] = [new Ramp(), []];
    const node = { send: (msg) => sent.push(msg) && msg === 16 && ramp.send(node, 20) };
    for (const msg of numbers(20)) ramp.send(node, msg);
    await nextTurn();
    await nextTurn();
    assert.deepEqual(sent, numbers(21));
  });
});
