/** Work that must not grow faster than its input. Each is timed at a size, and at four times that size. */
const { FrameProcessor, internal, ROOT } = require("../test/support/helpers");
const { senderOn } = require("../test/support/sender");
const { median, millisecondsOf, printTable } = require("./measure");

const { Choice } = require(`${ROOT}/dist/nodes/can-decode/choice`);
const { RateLimit } = require(`${ROOT}/dist/nodes/can-decode/rate-limit`);
const { SYSTEM_CLOCK } = internal("base/clock");
const { Followed, Reading } = internal("readings/reading");
const { select } = internal("signals/selection");

const range = (length, make) => Array.from({ length }, (_, index) => make(index));
const signal = (name, startBit, more) => ({
  name,
  startBit,
  bitLength: 8,
  endian: "little",
  format: "unsigned",
  ...more,
});

function rotating(pages) {
  const signals = range(pages * 6, (index) => {
    const page = Math.floor(index / 6);
    return signal(`S${index}`, 16 + (index % 6) * 8, { multiplex: { Page: [[page, page]] } });
  });
  const message = { name: "M", id: 1, size: 8, signals: [signal("Page", 0, { bitLength: 16 }), ...signals] };
  const sender = senderOn(
    { load() {}, change() {} },
    { messages: [{ message: "M", cycleTime: 10, rotate: true }] },
  );
  const processor = new FrameProcessor({ messages: [message] });
  return { sender, processor, values: Object.fromEntries(signals.map(({ name }) => [name, 1])) };
}

function choosing(count, prefix) {
  const messages = range(count * 5, (id) => ({
    name: `M${id}`,
    id,
    size: 8,
    signals: range(8, (index) => signal(`S${id}_${index}`, index * 8)),
  }));
  const processor = new FrameProcessor({ messages });
  const names = range(count, (index) => `${prefix}${index * 5}_0`);
  return () => select(processor, [], names);
}

const WORK = [
  [
    "loading a rotation of N pages",
    250,
    (pages) => {
      const { sender, processor } = rotating(pages);
      return () => sender.load(processor);
    },
  ],
  [
    "setting all its 6 N signals",
    250,
    (pages) => {
      const { sender, processor, values } = rotating(pages);
      sender.load(processor);
      return () => sender.take({ values });
    },
  ],
  ["choosing N bare names among 5 N messages", 1000, (count) => choosing(count, "S")],
  ["the same, with all names unknown", 1000, (count) => choosing(count, "X")],
];

printTable(
  WORK.map(([work, size, prepare]) => {
    const [ms, fourfold] = [1, 4].map((times) =>
      median(range(9, () => millisecondsOf(prepare(size * times)))),
    );
    return { work, N: size, ms, "ms at 4 N": fourfold, ratio: fourfold / ms };
  }),
);

/** Megabytes that `interval` holds on to, after two frames from each of so many J1939 ids. */
function heldBy(ids) {
  const heap = () => (global.gc(), process.memoryUsage().heapUsed / 1e6);
  const message = { name: "M", id: 0, size: 8, signals: [] };
  const followed = new Followed(undefined, message, false, new Choice(message));
  const before = heap();
  const limit = new RateLimit(
    600000,
    SYSTEM_CLOCK,
    () => true,
    () => undefined,
  );
  for (let id = 0; id < ids * 2; id++) {
    const frame = { id: id >> 1, ext: true, data: Buffer.alloc(8) };
    limit.offer(new Reading(followed, frame, 0), { msg: { payload: frame }, settle() {} });
  }
  const held = heap() - before;
  limit.flush();
  return held;
}

printTable(
  [30000, 300000, 1200000].map((ids) => ({ "ids within one interval": ids, "heap, MB": heldBy(ids) })),
);
