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

module.exports = trafficOf;
if (require.main === module)
  console.log(JSON.stringify(trafficOf(parseDbc(fs.readFileSync(process.argv[2]))).frames));
