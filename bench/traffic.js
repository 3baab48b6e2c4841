const fs = require("node:fs");
const { FrameProcessor, internal, parseDbc, toFrame } = require("../test/support/helpers");
const { randomBytes } = require("./measure");

/** Frames of all messages, mixed, with random data in range and selectors that select something; and their values. */
function trafficOf(database, count = 4096) {
  const processor = new FrameProcessor(database, { compile: false });
  const messages = database.messages.filter(({ size, signals }) => signals.length > 0 && size <= 64);
  const samples = Array.from({ length: count }, (_, index) => {
    const message = messages[randomBytes(4, index).readUInt32LE() % messages.length];
    const { id, ext, size, fd } = message;
    const data = randomBytes(internal("frame/frame").paddedFdLength(size), index);
    const pages = new (internal("signals/description/pages").PageIndex)(message).pages();
    const { signalField, wordBytes, writeBytes } = internal("signals/plan/field");
    for (const [name, raw] of pages[index % pages.length] ?? [])
      writeBytes(signalField(message.signals.find((signal) => signal.name === name)), wordBytes(raw), data);
    const frame = toFrame({ id, ext, fd, data });
    try {
      const clamped = processor.encode(message.name, processor.decode(frame).signals, { range: "clamp" });
      const values = processor.decode(clamped).signals;
      processor.encode(message.name, values);
      // Through JSON, so that they are ordinary objects as a flow's are.
      const json = JSON.stringify(values, (_key, value) =>
        typeof value === "bigint" ? Number(value & 0xffffffffn) : value,
      );
      return { frame, request: { name: message.name, values: JSON.parse(json) } };
    } catch {
      // Clamping can make overlapping signals disagree.
      return { frame };
    }
  });
  return {
    frames: samples.map(({ frame }) => frame),
    requests: samples.flatMap(({ request }) => request ?? []),
  };
}

const CAR_SECONDS = 10;
/** For messages whose database gives no cycle time. */
const PERIODS = [10, 20, 20, 50, 100, 100, 100, 200, 500, 1000];

/**
 * Ten seconds like a car's. Each message comes at its period. One in ten changes in every frame, as a counter or a
 * speed does, two in ten change once a second, and the rest stay as they are.
 */
function carTrafficOf(database) {
  const byId = new Map();
  for (const frame of trafficOf(database).frames) byId.set(frame.id, [...(byId.get(frame.id) ?? []), frame]);
  const timed = [...byId.values()].flatMap((samples, index) => {
    const { cycleTime } = database.messages.find(({ id }) => id === samples[0].id);
    const period = cycleTime || PERIODS[randomBytes(1, index)[0] % PERIODS.length];
    const changeMs = [period, 1000, 1000][index % 10] ?? Infinity;
    return Array.from({ length: (CAR_SECONDS * 1000) / period }, (_, cycle) => ({
      time: cycle * period + (index % period),
      frame: samples[Math.floor((cycle * period) / changeMs) % samples.length],
    }));
  });
  return timed.sort((a, b) => a.time - b.time).map(({ frame }) => frame);
}

module.exports = trafficOf;
if (require.main === module) {
  const database = parseDbc(fs.readFileSync(process.argv[2]));
  console.log(
    JSON.stringify(process.argv[3] === "car" ? carTrafficOf(database) : trafficOf(database).frames),
  );
}
