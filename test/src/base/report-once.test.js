const assert = require("node:assert/strict");
const { ReportOnce } = require("../../../dist/src/base/report-once");
const { fakeClock } = require("../../support/clock");

/** Items are texts whose first word is their kind. */
function start(rules) {
  const clock = fakeClock();
  const told = [];
  const once = new ReportOnce({
    kindOf: (text) => text.split(" ")[0],
    onFirst: (text) => told.push(text),
    onRepeats: (repeats) => told.push(repeats),
    clock,
    ...rules,
  });
  return { once, clock, take: () => told.splice(0) };
}

describe("ReportOnce", () => {
  it("tells the first of each kind at once, and the count of the others later", () => {
    const { once, clock, take } = start({ quietMs: 1000 });
    for (const text of ["hot 90", "cold 3", "hot 91", "hot 92"]) once.add(text);
    clock.advance(999);
    assert.deepEqual(take(), ["hot 90", "cold 3"]);
    clock.advance(1);
    assert.deepEqual(take(), [{ first: "hot 90", last: "hot 92", count: 2 }]);
    assert.equal(clock.pending(), 0);
  });

  it("goes on counting a kind until it has been quiet for the whole time", () => {
    const { once, clock, take } = start({ quietMs: 1000 });
    for (const pause of [999, 999, 1000]) {
      once.add("hot");
      clock.advance(pause);
    }
    once.add("hot again");
    const repeat = { first: "hot", last: "hot", count: 1 };
    assert.deepEqual(take(), ["hot", repeat, repeat, "hot again"]);
  });

  it("tells what is left at a flush, and leaves no timer", () => {
    const { once, clock, take } = start({ quietMs: 1000 });
    once.add("hot", 5);
    once.flush();
    assert.deepEqual(take(), ["hot", { first: "hot", last: "hot", count: 4 }]);
    assert.equal(clock.pending(), 0);
  });

  it("counts the kinds past its limit as one", () => {
    const { once, take } = start({ onFirst: undefined, limit: { kinds: 2, others: "others" } });
    for (let index = 0; index < 1000; index++) once.add(`kind${index}`);
    once.add("kind0");
    once.flush();
    const counts = Object.fromEntries(take().map(({ first, count }) => [first, count]));
    assert.deepEqual(counts, { kind0: 2, kind1: 1, others: 998 });
  });

  it("tells of a standing fault again only after it was gone", () => {
    const { once, take } = start();
    assert.deepEqual(once.replace(["hot 90", "wet"]), ["hot 90", "wet"]);
    assert.deepEqual(once.replace(["hot 91"]), []);
    assert.deepEqual(once.replace(["hot 92", "wet"]), ["wet"]);
    assert.deepEqual(take(), ["hot 90", "wet", "wet"]);
  });

  it("accounts for every item, also when its timers run late", () => {
    const clock = fakeClock(700);
    const { once, take } = start({ quietMs: 1000, limit: { kinds: 3, others: "others" }, clock });
    for (let index = 0; index < 5000; index++) {
      once.add(`kind${(index * index) % 11}`);
      clock.advance((index * 7919) % 600);
    }
    once.flush();
    const total = take().reduce((sum, { count = 1 }) => sum + count, 0);
    assert.equal(total, 5000);
  });
});
