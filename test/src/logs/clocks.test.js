const { assert, internal } = require("../../support/helpers");

const { ClockSteps } = internal("logs/clock-steps");
const { Pace } = internal("logs/pace");

const NOON = 1700000000000;
const DAY = 86400000;

describe("steps of the clock in a recording", () => {
  function recording() {
    let steady = 0;
    let offset = NOON;
    const steps = new ClockSteps({ wall: () => steady + offset, steady: () => steady });
    const newsOf = (see) => (steps.look(), see()?.warning);
    return {
      wait: (ms) => (steady += ms),
      setClock: (ms) => (offset += ms),
      /** A frame that was stamped `age` ms before the present time of day. */
      live: (age = 0) => newsOf(() => steps.see(steady + offset - age)),
      unstamped: () => newsOf(() => steps.see(undefined)),
      replayed: (time) => newsOf(() => steps.seeReplayed(time)),
    };
  }

  for (const [step, text] of [
    [3 * DAY, "forward by 3 days"],
    [-3600000, "back by 60 min"],
    [-2000, "back by 2 s"],
  ]) {
    it(`are found once, after the frames that were still on their way: ${text}`, () => {
      const { live, setClock } = recording();
      live();
      setClock(step);
      assert.deepEqual(
        [live(step), live(), live()],
        [undefined, `The system clock was set ${text}`, undefined],
      );
    });
  }

  it("are found for frames without a time, and in another machine's times", () => {
    const { live, unstamped, setClock } = recording();
    unstamped();
    setClock(DAY * 2);
    assert.match(unstamped(), /set forward by 2 days/);
    assert.deepEqual(
      [live(DAY * 9), live(DAY * 6)],
      [undefined, "The frames' time jumped forward by 3 days"],
    );
  });

  it("are not seen in a quiet bus, a backlog, or the gaps and loops of a replay", () => {
    const { live, wait, replayed } = recording();
    const news = [live(), (wait(DAY), live(60000)), live(), live(5000)];
    news.push(...[0, DAY, 0, DAY].map((time) => replayed(NOON + time)));
    assert.deepEqual(news.filter(Boolean), []);
    assert.match(replayed(NOON - DAY), /back by 24 h/);
  });

  it("do not give a file for each frame when two clocks are mixed", () => {
    const { live } = recording();
    const news = Array.from({ length: 100 }, (_, index) => live((index % 2) * DAY)).filter(Boolean);
    assert.deepEqual([news.length, /several clocks/.test(news[3])], [4, true]);
  });
});

describe("the pace of a looped log", () => {
  /** When each frame of three passes is played, if opening the file takes 3 ms. */
  function played(times, speed = 1) {
    let now = 0;
    const pace = new Pace(speed, () => now);
    return [0, 1, 2].flatMap((pass) => {
      if (pass > 0) {
        pace.beginAgain();
        now += 3;
      }
      return times.map((time) => (pace.advance(time), (now += Math.max(0, pace.wait()))));
    });
  }

  it("has the average gap at the seam, and does not drift", () => {
    assert.deepEqual(played([NOON, NOON + 100]), [0, 100, 200, 300, 400, 500]);
    assert.deepEqual(played([50, 70, 130], 2), [0, 10, 40, 60, 70, 100, 120, 130, 160]);
  });

  it("has a second there if the log has no gaps", () => {
    for (const time of [NOON, undefined]) assert.deepEqual(played([time]), [0, 1000, 2000]);
    assert.deepEqual(played([5, 5]), [0, 0, 1000, 1000, 2000, 2000]);
  });

  it("does not wait for a device whose own clock is behind", () => {
    assert.deepEqual(
      played([DAY, DAY + 100, DAY - 5000, DAY + 200, DAY - 4900, DAY + 300]).slice(0, 6),
      [0, 100, 100, 200, 200, 300],
    );
  });

  it("does not wait where the time runs backwards, or first appears", () => {
    assert.deepEqual(played([undefined, DAY, DAY + 90, 0, 90]).slice(0, 6), [0, 0, 90, 90, 180, 240]);
  });
});
