const { assert, internal, toFrame } = require("../../support/helpers");

const { currentRate, Traffic } = internal("bus/traffic");

/** The periods that a row shows just after each frame, for frames with these gaps between them. */
function periodsAfter(gaps) {
  const traffic = new Traffic(0);
  let now = 0;
  return [0, ...gaps].map((gap) => {
    now += gap;
    return Math.round(1000 / currentRate(traffic.add(toFrame("100#00"), false, now), now));
  });
}
const times = (count, ...gaps) => Array.from({ length: count }, () => gaps).flat();

describe("the period of a row of traffic", () => {
  it("is the new one from the first frame that comes much later", () => {
    assert.deepEqual(periodsAfter([...times(150, 10), 3000, 3000]).slice(-3), [10, 3000, 3000]);
  });

  it("is the new one within two seconds of frames coming faster", () => {
    assert.equal(periodsAfter([5000, 5000, ...times(200, 10)]).at(-1), 10);
  });

  it("is steady for frames that come in bursts", () => {
    const periods = periodsAfter(times(10, 1, 1, 1, 497)).slice(-16);
    assert.deepEqual([...new Set(periods)], [125]);
  });

  it("is not shown once the id has fallen silent, or after a time in which nobody watched", () => {
    const traffic = new Traffic(0);
    const add = (now) => traffic.add(toFrame("100#00"), false, now);
    const row = times(101, 10)
      .map((gap, index) => add(gap * index))
      .at(-1);
    const seen = { sending: currentRate(row, 1500), silent: currentRate(row, 2100) };
    traffic.skipGap(60_000);
    assert.deepEqual(
      { ...seen, afterGap: currentRate(add(60_000), 60_000) },
      { sending: 100, silent: 0, afterGap: 0 },
    );
  });
});
