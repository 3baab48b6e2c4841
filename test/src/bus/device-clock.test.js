const { closeBuses, startBus, configure } = require("../../support/bus");
const { assert, internal, sleep, until } = require("../../support/helpers");
const { closePeers, socketcand, tcpPeer } = require("../../support/network-peers");

const { DeviceClock } = internal("bus/device-clock");

const DAY_MS = 86_400_000;

/** A clock whose computer's time moves only when told. `read` gives the age that each frame is said to have. */
function testClock() {
  let now = 0;
  const clock = new DeviceClock(() => now);
  return (time, timestamps, mostAgeMs, unseenMs) => {
    const ages = [];
    const { now: realNow } = performance;
    const { now: realDate } = Date;
    now = time;
    performance.now = () => time;
    Date.now = () => DAY_MS + time;
    try {
      const frame = ({ timestamp }) => ages.push(Math.round(DAY_MS + time - timestamp));
      clock.deliver(
        timestamps.map((timestamp) => ({ timestamp })),
        mostAgeMs,
        { frame },
        unseenMs,
      );
    } finally {
      performance.now = realNow;
      Date.now = realDate;
    }
    return ages;
  };
}

describe("the clock of an adapter that is polled", () => {
  /** The greatest age from `from` on, of frames that come at once. */
  function worstAge(deviceTime, { everyMs, from }) {
    const read = testClock();
    let worst = 0;
    for (let time = 0; time < 60_000; time += everyMs) {
      const [age] = read(time, [deviceTime(time)], 1);
      if (time >= from) worst = Math.max(worst, age);
    }
    return worst;
  }
  const stepped = (step) => (time) => DAY_MS + time + (time >= 10_000 ? step : 0);

  for (const step of [-3_600_000, -3000, -900, -200, 200, 3000]) {
    it(`heals a step of ${step} ms at once on a busy bus, and by the second frame on a quiet one`, () => {
      assert.equal(worstAge(stepped(step), { everyMs: 10, from: 0 }), 0);
      assert.ok(worstAge(stepped(step), { everyMs: 5000, from: 15_000 }) <= 1);
    });
  }

  for (const [rate, most] of [
    [0.999, 25],
    [0.92, 100],
    [1.08, 0],
    [0, 30],
  ]) {
    it(`follows a clock that runs at ${rate} times the speed`, () => {
      const worst = worstAge((time) => time * rate, { everyMs: 10, from: 0 });
      assert.ok(worst <= most, `${worst} ms`);
    });
  }

  it("keeps the age of frames that were held up in the adapter", () => {
    const read = testClock();
    read(0, [0], 1);
    const held = [100, 200, 300, 400, 500, 600, 700].flatMap((time) => read(900 + time / 100, [time], 1));
    assert.deepEqual(held, [801, 702, 603, 504, 405, 306, 207]);
  });

  it("keeps the age of frames from before a step, when they are read with later ones", () => {
    const read = testClock();
    read(0, [5000], 1);
    const [beforeStep] = read(2000, [5500, 5400, 6800], 2000);
    assert.equal(beforeStep, 1500);
  });

  it("makes no delayed frame fresh when the clock was set during the delay", () => {
    const read = testClock();
    read(0, [DAY_MS], 1);
    const [age] = read(2000, [100], 2000);
    assert.ok(age >= 1900, `${age} ms`);
  });
});

describe("the clock of a socketcand server", () => {
  afterEach(async () => {
    await closeBuses();
    await closePeers();
  });

  async function connect(more, startServer = socketcand) {
    const server = await startServer();
    const settings = { driver: "socketcand", channel: `tcp://127.0.0.1:${server.port}/vcan0`, ...more };
    const bus = startBus(settings, { adapter: configure(settings).adapter });
    await bus.reaches("connected");
    const [socket] = server.clients;
    /** Sends a frame whose time is so far from the true one. It gives how much too early it was dated. */
    const errorOf = async (skew, beforeReading) => {
      const sentAt = Date.now();
      socket.write(`< frame 123 ${((sentAt + skew) / 1000).toFixed(6)} 00 >`);
      await beforeReading?.();
      const [{ timestamp }] = await bus.takeFrames(1);
      return sentAt - timestamp;
    };
    // A busy machine can hold up any one frame.
    for (let count = 0; count < 5; count++) await errorOf(0);
    return { socket, errorOf };
  }

  for (const step of [-3000, -200, 3000]) {
    it(`is followed when it is set by ${step} ms on a quiet bus`, async () => {
      const { errorOf } = await connect({ silenceLimit: 0 });
      await sleep(400);
      await until(async () => (await errorOf(step)) < 150, "a fresh frame", 5000);
    });
  }

  it("is followed when the server answers no echo", async () => {
    const onlyGreets = (socket) => {
      socket.write("< hi >");
      return (chunk) => /open|rawmode/.test(chunk) && socket.write("< ok >");
    };
    const { errorOf } = await connect({}, () => tcpPeer(onlyGreets));
    await sleep(400);
    await until(async () => (await errorOf(-3000)) < 50, "a fresh frame", 5000);
  });

  it("leaves frames their age when the network has held them up", async () => {
    const { socket, errorOf } = await connect();
    await sleep(300);
    socket.cork();
    const error = await errorOf(0, () => sleep(1500).then(() => socket.uncork()));
    assert.ok(error > -300, `It was dated ${-error} ms late`);
  });

  it("leaves frames their age when the server stalled, and answers echoes before it sends them", async () => {
    const { socket, errorOf } = await connect();
    await sleep(300);
    socket.pause();
    await sleep(1500);
    const answered = new Promise((resolve) => socket.once("data", resolve));
    socket.resume();
    await answered;
    await new Promise((resolve) => setImmediate(setImmediate, resolve));
    const age = await errorOf(-1400);
    assert.ok(age > 1000, `${age} ms`);
  });
});
