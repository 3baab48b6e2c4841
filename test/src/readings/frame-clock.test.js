const { fakeClock } = require("../../support/clock");
const { assert, internal } = require("../../support/helpers");

const { FrameClock } = internal("readings/frame-clock");
const { Ticker } = internal("readings/ticker");

const TODAY = 1_800_000_000_000;
const LONG_AGO = 1_700_000_000_000;

/** A frame clock with a tick every 100 ms. `ticks` gives their dates since the last call, counted from `base`. */
function ticking() {
  const real = fakeClock();
  const dates = [];
  const warnings = [];
  const restart = () => ticker.startAligned();
  const events = {
    start: restart,
    jump: restart,
    end: () => ticker.stop(),
    warn: (text) => warnings.push(text),
  };
  const clock = new FrameClock(events, real, () => TODAY + real.now());
  const ticker = new Ticker(clock, 100, {
    tick: (date) => dates.push(date) > 0,
    warn: (text) => warnings.push(text),
  });
  const frame = (date, playback) => {
    clock.arrive(date, playback);
    ticker.noteFrame();
  };
  return { real, clock, frame, warnings, ticks: (base) => dates.splice(0).map((date) => date - base) };
}

describe("the clock of wired frames", () => {
  it("stands still in a playback's pause, and ends with it", () => {
    const { real, clock, frame, ticks } = ticking();
    const playback = { id: "a", run: "a", isOver: false };
    frame(LONG_AGO + 30, playback);
    real.advance(60_000);
    assert.deepEqual(ticks(LONG_AGO), []);
    frame(LONG_AGO + 300, playback);
    assert.deepEqual(ticks(LONG_AGO), [100, 200]);
    playback.isOver = true;
    real.advance(60_000);
    assert.deepEqual(
      { ticks: ticks(LONG_AGO), isRunning: clock.isRunning, timers: real.pending() },
      { ticks: [300], isRunning: false, timers: 0 },
    );
  });

  it("goes on in real time when live frames stop", () => {
    const { real, frame, ticks } = ticking();
    frame(TODAY);
    real.advance(600);
    assert.deepEqual(ticks(TODAY), [100, 200, 300]);
  });

  it("waits longer for frames that another computer has dated, which may come in batches", () => {
    const { real, frame, ticks } = ticking();
    frame(LONG_AGO);
    real.advance(5000);
    assert.deepEqual(ticks(LONG_AGO), []);
    real.advance(150);
    assert.deepEqual(ticks(LONG_AGO), [100]);
  });

  it("does not take a stall of its own for a silence", () => {
    const { real, frame, ticks } = ticking();
    frame(TODAY);
    real.stall(10_000);
    real.advance(50);
    assert.deepEqual(ticks(TODAY), []);
  });

  it("follows a recording that loops, while its own time goes on", () => {
    const { clock, frame, ticks } = ticking();
    const playback = { id: "a", run: "a", isOver: false };
    for (const ms of [1950, 2150]) frame(LONG_AGO + ms, playback);
    for (const ms of [0, 150]) frame(LONG_AGO + ms, { ...playback, id: "a-1" });
    assert.deepEqual({ ticks: ticks(LONG_AGO), now: clock.now() }, { ticks: [2000, 2100, 100], now: 350 });
  });

  it("is not turned back by a device whose own clock is behind", () => {
    const { frame, ticks, warnings } = ticking();
    const playback = { id: "a", run: "a", isOver: false };
    for (let ms = 50; ms < 3000; ms += 100)
      for (const behind of [0, 5000]) frame(LONG_AGO + ms - behind, playback);
    assert.deepEqual(
      ticks(LONG_AGO),
      Array.from({ length: 29 }, (_, index) => (index + 1) * 100),
    );
    assert.match(warnings[0], /dated over a second before/);
  });

  it("follows a recorder whose clock was set back, after a second", () => {
    const { frame, ticks, warnings } = ticking();
    const playback = { id: "a", run: "a", isOver: false };
    for (const ms of [9950, 10_050, 50, 550, 1050, 1250]) frame(LONG_AGO + ms, playback);
    assert.deepEqual(ticks(LONG_AGO), [10_000, 1100, 1200]);
    assert.match(warnings.at(-1), /has gone back/);
  });

  it("does not race away between two sources whose clocks differ", () => {
    const { real, clock, frame } = ticking();
    for (let turn = 0; turn < 100; turn++) {
      frame(TODAY + real.now());
      frame(TODAY + real.now() - 3_600_000);
      real.advance(10);
    }
    assert.ok(clock.now() < 2000, `${clock.now()} ms have passed`);
  });

  it("leaves out most of a gap of years, and says so", () => {
    const { frame, ticks, warnings } = ticking();
    const playback = { id: "a", run: "a", isOver: false };
    frame(0, playback);
    frame(LONG_AGO, playback);
    frame(LONG_AGO + 150, playback);
    const all = ticks(LONG_AGO);
    assert.ok(all.length < 1010, `${all.length} ticks`);
    assert.deepEqual({ last: all.at(-1), warnings: warnings.length }, { last: 100, warnings: 1 });
  });

  it("dates a frame without a usable time by this computer", () => {
    for (const timestamp of [undefined, NaN, Infinity, "soon"]) {
      const { clock, frame } = ticking();
      frame(timestamp);
      assert.equal(clock.dateOf(clock.now()), TODAY);
    }
  });
});
