const fc = require("fast-check");
const { assert, canError, Reassembler, toFrame } = require("../../support/helpers");
const { hexOf, pattern, transferFrames } = require("../../support/protocols");

const SEED = { seed: 1939, numRuns: 300 };

function listen(options) {
  const broken = [];
  const reassembler = new Reassembler({ ...options, onBroken: (report) => broken.push(report) });
  const push = (...frames) =>
    frames.flatMap((frame) => reassembler.push(frame)).map(({ data }) => hexOf(data));
  return { reassembler, push, reasons: () => broken.splice(0).map(({ reason }) => reason) };
}

describe("Reassembler", () => {
  const SIZES = {
    isotp: fc.integer({ min: 8, max: 300 }),
    j1939: fc.oneof(
      { weight: 12, arbitrary: fc.integer({ min: 9, max: 200 }) },
      { weight: 1, arbitrary: fc.constant(1800) },
    ),
    nmea2000: fc.integer({ min: 7, max: 223 }),
  };
  const HARM = fc.array(fc.tuple(fc.constantFrom("drop", "drop", "repeat", "swap"), fc.nat()), {
    maxLength: 4,
  });

  function harmed(frames, harms, sparesFirst) {
    const result = [...frames];
    for (const [harm, where] of harms) {
      const at = where % result.length;
      if (result.length < 2 || (sparesFirst && at === 0)) continue;
      if (harm === "drop") result.splice(at, 1);
      else if (harm === "repeat") result.splice(at, 0, result[at]);
      else result.splice(at, 2, ...result.slice(at, at + 2).reverse());
    }
    return result;
  }

  // No protocol can tell if one message's end and the next one's start are lost within its timeout.
  for (const [protocol, size] of Object.entries(SIZES)) {
    for (const isBackToBack of [false, true]) {
      it(`never gives a wrong ${protocol} message, ${isBackToBack ? "back to back" : "with pauses"}`, () => {
        const rounds = fc.array(fc.array(fc.tuple(size, HARM), { minLength: 1, maxLength: 4 }), {
          minLength: 1,
          maxLength: 3,
        });
        let lostInAll = 0;
        const check = (script, order) => {
          const { reassembler, push } = listen({ protocol });
          const sent = new Set();
          const intact = [];
          const got = [];
          let time = 0;
          for (const round of script) {
            const streams = round.map(([length, harms], stream) => {
              const data = pattern(length, sent.size + 1);
              sent.add(hexOf(data));
              if (harms.length === 0) intact.push(hexOf(data));
              const manner = { blockSize: stream, isAddressed: stream % 2 === 1 || length > 1785 };
              return harmed(transferFrames(protocol, stream, data, manner), harms, isBackToBack);
            });
            for (let turn = 0; streams.some((frames) => frames.length > 0); turn++) {
              const busy = streams.filter((frames) => frames.length > 0);
              const frame = toFrame(busy[order[turn % order.length] % busy.length].shift());
              got.push(...push({ ...frame, timestamp: (time += 0.25) }));
            }
            if (!isBackToBack) time += 3000;
          }
          reassembler.end();
          assert.deepEqual(
            got.filter((data) => !sent.has(data)),
            [],
          );
          assert.deepEqual(
            intact.filter((data) => !got.includes(data)),
            [],
          );
          const lost = sent.size - new Set(got).size;
          assert.ok(lost === 0 || reassembler.counts.broken > 0, "a loss was not reported");
          lostInAll += reassembler.counts.broken;
        };
        fc.assert(fc.property(rounds, fc.array(fc.nat(3), { minLength: 1 }), check), SEED);
        assert.ok(lostInAll > 100);
      });
    }
  }

  it("gives a message in the shape of a frame, with the time of its last part", () => {
    const reassembler = new Reassembler({ protocol: "j1939" });
    const lines = [
      "1CECFF00#200A0002FFCAFE00",
      "0CF00400#FF",
      "1CEBFF00#0101020304050607",
      "1CEBFF00#0208090AFFFFFFFF",
    ];
    assert.deepEqual(
      lines.flatMap((line, index) => reassembler.push(`(1.${index}00000) can0 ${line}`)),
      [
        {
          ...toFrame("1CFECA00#"),
          data: Buffer.from([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]),
          timestamp: 1300,
          reassembled: true,
          j1939: { pgn: 65226, priority: 7, source: 0, destination: 255 },
        },
      ],
    );
  });

  it("does not join fast packets whose counters differ, or a message to one after a pause", () => {
    const { push, reasons } = listen({ protocol: "nmea2000" });
    assert.deepEqual(
      [push("0DF80503#200A010203040506", "0DF80503#410708090AFFFFFF"), reasons()],
      [[], ["sequence"]],
    );
    assert.deepEqual(push("(1.0) x 0DF80503#200A010203040506", "(1.8) x 0DF80503#210708090AFFFFFF"), []);
    assert.deepEqual(reasons(), ["timeout"]);
  });

  it("keeps the buses of a recording apart, and starts afresh when its time goes back", () => {
    const { push, reasons } = listen({ protocol: "isotp" });
    const on = (channel, text, timestamp = 5000) => ({ ...toFrame(text), channel, timestamp });
    push(on("a", "7E8#1008010203040506"), on("b", "7E8#1008111213141516"));
    assert.deepEqual(push(on("a", "7E8#210708")), ["0102030405060708"]);
    assert.deepEqual([push(on("b", "7E8#211718", 0)), reasons()], [[], ["ended"]]);
  });

  it("allocates nothing for an announced length, and bounds what is open", () => {
    const { reassembler, push, reasons } = listen({ protocol: "j1939", maxSize: 2 ** 24 });
    const before = process.memoryUsage().arrayBuffers;
    for (let pair = 0; pair < 60000; pair++) push({ id: 0x1cc80000 | pair, data: "1400000001 00EF00" });
    assert.ok(process.memoryUsage().arrayBuffers - before < 2 ** 23);
    assert.deepEqual([reassembler.counts.broken, new Set(reasons())], [60000 - 1024, new Set(["too many"])]);
    push("1CC80102#14FFFFFFFF00EF00");
    assert.deepEqual(reasons(), ["too long"]);
  });

  it("survives any frames on its ids", () => {
    const ids = fc.constantFrom(
      0x7e0,
      0x7e8,
      0x1cec0102,
      0x1cec0201,
      0x1ceb0102,
      0x1cc80102,
      0x1cc80201,
      0x1cc70102,
      0x0df80503,
    );
    const byte = fc.oneof(
      fc.constantFrom(0, 1, 2, 9, 0x10, 0x11, 0x14, 0x15, 0x16, 0x20, 0x21, 0x30, 0xff),
      fc.nat(255),
    );
    const frames = fc.array(fc.record({ id: ids, data: fc.array(byte, { maxLength: 8, size: "max" }) }), {
      maxLength: 200,
      size: "max",
    });
    const check = (protocol, addressByte, list) => {
      const reassembler = new Reassembler({ protocol, addressByte });
      for (const { data } of list.flatMap((frame) => reassembler.push(frame))) assert.ok(data.length > 0);
    };
    fc.assert(fc.property(fc.constantFrom("isotp", "nmea2000"), fc.boolean(), frames, check), SEED);
  });

  it("names a wrong option", () => {
    for (const [options, cause] of [
      [{ protocol: "can" }, /protocol/],
      [{ protocol: "isotp", ids: ["7G0"] }, /ids/],
      [undefined, /options/],
    ])
      assert.throws(() => new Reassembler(options), canError("CAN_INVALID_SETTING", cause));
  });
});
