const fs = require("node:fs");
const { BOAT, engine, faults, interleave, position } = require("../../support/boat");
const { assert, canError, corpus, FrameProcessor, internal, toFrame } = require("../../support/helpers");

const { Reader } = internal("readings/reader");
const { MOST_SENDERS, readSenderChoice } = internal("readings/senders");
const { LatestValues } = internal("readings/latest-values");

function readingsOf(descriptions, frames, stream) {
  const processor = new FrameProcessor(descriptions);
  const reader = new Reader(processor, stream);
  const readings = [];
  for (const message of processor.messages) reader.follow(message, undefined);
  for (const frame of frames) reader.read(toFrame(frame), { take: (reading) => readings.push(reading) });
  return readings;
}

const byte = (name, startBit, more) => ({
  name,
  startBit,
  bitLength: 8,
  endian: "little",
  format: "unsigned",
  ...more,
});
const described = (pgn, size, more) => ({
  name: `Pgn${pgn}`,
  id: 0x18000000 + pgn * 256,
  size,
  j1939: true,
  fd: false,
  signals: [byte("First", 0)],
  ...more,
});

describe("the reader", () => {
  describe("joins recorded long messages as the recording's own tools do", () => {
    for (const file of ["nmea2000-recorded.json", "j1939-recorded.json"]) {
      it(file, function () {
        if (!corpus()) this.skip();
        const cases = JSON.parse(fs.readFileSync(corpus("protocols", file), "utf8"));
        assert.ok(cases.flatMap(({ messages }) => messages).length > 0);
        for (const { name, frames, messages } of cases.filter((each) => !each.disputed)) {
          const sizes = new Map(messages.map(({ pgn, data }) => [pgn, Math.max(9, data.length / 2)]));
          const descriptions = { messages: [...sizes].map(([pgn, size]) => described(pgn, size)) };
          const joined = readingsOf(descriptions, frames).filter(({ frame }) => frame.reassembled);
          assert.deepEqual(
            joined.map(({ message, sender, frame }) => ({
              name: message.name,
              source: sender.source,
              data: frame.data.toString("hex"),
            })),
            messages.map(({ pgn, source, data }) => ({
              name: `Pgn${pgn}`,
              source,
              data: data.toLowerCase(),
            })),
            name,
          );
        }
      });
    }
  });

  it("gives nothing for a fragment, and the whole message at its last one", () => {
    const frames = position({ source: 5, date: 20_000, satellites: 9 });
    assert.deepEqual(readingsOf(BOAT, frames.slice(0, -1)), []);
    assert.deepEqual(
      readingsOf(BOAT, frames).map((reading) => reading.value("Date")),
      [20_000],
    );
  });

  it("joins the messages of devices whose clocks differ, and those of a log that begins again", () => {
    const dated = (seconds, frames) => frames.map((frame) => `(${seconds}.000000) can0 ${frame}`);
    const [ahead, behind] = [5, 6].map((source) => position({ source, date: source, satellites: 1 }));
    const frames = [
      ...interleave(dated(100, ahead), dated(95, behind)),
      ...dated(101, ahead.slice(0, 3)),
      ...dated(10, ahead),
    ];
    const dates = readingsOf(BOAT, frames, { warn: assert.fail }).map((reading) => reading.value("Date"));
    assert.deepEqual(dates, [5, 6, 5]);
  });

  it("has no value for a signal that the latest frame was too short for", () => {
    const processor = new FrameProcessor(BOAT);
    const message = processor.getMessage("Faults");
    const values = new LatestValues(processor, { staleAfter: 0 }, {});
    const latest = values.follow({ message, signal: message.signals[0] });
    for (const frame of faults({ source: 0, second: 777 })) values.receive(toFrame(frame));
    const before = latest.valueAt(0);
    values.receive(toFrame("18FECA00#0000"));
    assert.deepEqual({ before, after: latest.valueAt(0) }, { before: 777, after: null });
  });

  it("reads a J1939 message from one frame and from a transfer alike", () => {
    const readings = readingsOf(BOAT, ["18FECA00#0000000000000500", ...faults({ source: 0, second: 777 })]);
    assert.deepEqual(
      readings.map((reading) => reading.value("Second")),
      [5, 777],
    );
  });

  it("takes a maker's own PGN for a single frame in a truck's database, and for a fast packet in a boat's", () => {
    const own = described(126720, 8);
    const frames = ["19EFFF05#0007010203040506", "19EFFF05#0107FFFFFFFFFFFF"];
    const firsts = (messages) => readingsOf({ messages }, frames).map((reading) => reading.number("First"));
    assert.deepEqual(
      { truck: firsts([own]), boat: firsts([own, ...BOAT.messages]) },
      { truck: [0, 1], boat: [1] },
    );
  });

  it("leaves the fragments alone where the database describes them", () => {
    const signals = [
      byte("Sequence", 0, { bitLength: 5 }),
      byte("Length", 8, { multiplex: { Sequence: [[0, 0]] } }),
    ];
    const frames = position({ source: 5, date: 1, satellites: 1 });
    assert.equal(readingsOf({ messages: [described(129029, 8, { signals })] }, frames).length, 7);
  });

  it("does not warn of the message that was under way when listening began, but of later losses", () => {
    const warnings = [];
    const packet = (counter) => position({ source: 5, date: 1, satellites: 1, counter });
    const stream = { warn: (text) => warnings.push(text) };
    const whole = [1, 2, 3, 4, 5].flatMap(packet);
    readingsOf(BOAT, [...packet(0).slice(3), ...whole], stream);
    assert.deepEqual(warnings, []);
    readingsOf(BOAT, [...whole, ...packet(6).slice(3)], stream);
    assert.equal(warnings.length, 1);
  });
});

describe("a sender", () => {
  const senderOf = (descriptions, frame) => {
    const [{ sender }] = readingsOf(descriptions, [frame]);
    return { name: sender.name, parts: sender.toRecord() };
  };
  const plain = (signals) => ({ messages: [{ name: "Plain", id: 0x100, size: 2, signals }] });

  it("is the J1939 source and the keys", () => {
    assert.deepEqual(senderOf(BOAT, engine({ source: 4, instance: 1, speed: 0 })), {
      name: "4-1",
      parts: { source: 4, Instance: 1 },
    });
  });

  it("has no name where nothing tells senders apart", () => {
    assert.deepEqual(senderOf(plain([byte("Value", 0)]), "100#0102"), { name: "", parts: {} });
  });

  it("is not guessed from a frame that is too short for its key", () => {
    assert.deepEqual(senderOf(plain([byte("Pack", 8, { key: true })]), "100#01"), { name: "x", parts: {} });
  });

  it("is chosen by the names of its parts, and a wrong choice says how to write one", () => {
    const message = new FrameProcessor(BOAT).getMessage("Engine");
    assert.deepEqual(Object.fromEntries(readSenderChoice(message, "Instance=1, source=0x04")), {
      Instance: 1,
      source: 4,
    });
    assert.deepEqual(Object.fromEntries(readSenderChoice(message, "4-1")), { source: 4, Instance: 1 });
    for (const text of ["1", "Speed=1", "Instance=", "Instance=1, Instance=2"])
      assert.throws(
        () => readSenderChoice(message, text),
        canError("CAN_INVALID_SETTING", /source=1, Instance=1/),
      );
  });

  it("is left out, with a warning, once a message has too many", () => {
    const processor = new FrameProcessor(BOAT);
    const message = processor.getMessage("Engine");
    const warnings = new Set();
    const values = new LatestValues(processor, {}, { warn: (text) => warnings.add(text) });
    let senders = 0;
    values.onNewSender = () => senders++;
    values.followEach(message, message.signals);
    for (let index = 0; index < 1000; index++)
      values.receive(toFrame(engine({ source: index % 200, instance: Math.floor(index / 200), speed: 0 })));
    assert.deepEqual({ senders, warnings: warnings.size }, { senders: MOST_SENDERS, warnings: 1 });
  });
});
