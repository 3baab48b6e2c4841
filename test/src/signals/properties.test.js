const { assert, FrameProcessor, internal } = require("../../support/helpers");
const { check, fc, assertOwnError } = require("../../support/mutate");

const { compileEncoder } = internal("signals/codec/encode-compiled");
const { planMessage } = internal("signals/plan/message-plan");

/** The bits of a signal from its highest to its lowest, worked out one by one as the DBC convention says. */
function bitsOf({ startBit, bitLength, endian, format }) {
  const isLittle = endian === "little" || format === "ascii";
  const bits = [startBit];
  while (bits.length < bitLength)
    bits.push(isLittle ? bits.at(-1) + 1 : bits.at(-1) % 8 === 0 ? bits.at(-1) + 15 : bits.at(-1) - 1);
  return isLittle ? bits.reverse() : bits;
}

const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const integer = fc.record({
  format: fc.constantFrom("signed", "unsigned"),
  bitLength: fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 72 })),
});
const other = fc.constantFrom(
  { format: "float", bitLength: 32 },
  { format: "double", bitLength: 64 },
  { format: "ascii", bitLength: 24 },
);
const anySignal = fc
  .tuple(
    fc.oneof(integer, integer, integer, other),
    fc.record({
      startBit: fc.noBias(fc.nat(127)),
      endian: fc.constantFrom("little", "big"),
      source: fc.constantFrom("payload", "payload", "payload", "frameId"),
      factor: optional(fc.constantFrom(0.1, 0.025, -0.5, 3, 1e-9, 1 / 3)),
      offset: optional(fc.constantFrom(-40, 0.5, 273.15)),
      scaling: optional(fc.constantFrom(2, 0.01)),
      max: optional(fc.integer({ min: 1, max: 5000 })),
      unit: optional(fc.constant("V")),
      labels: optional(fc.constant({ 0: "Zero", 1: "One", 3: "Three" })),
      startValue: optional(fc.constant(1)),
      selectors: fc.array(fc.tuple(fc.nat(8), fc.nat(2), fc.nat(2)), { maxLength: 2 }),
    }),
  )
  .map(([type, rest]) => ({ ...type, ...rest }));

/** The message's id is bits 20 to 28 of the frame id, which leaves the rest to signals. */
const UNIQUE_ID = { startBit: 20, bitLength: 9 };
const SIZE = 16;

function messageOf(drafts, mayOverlap) {
  const used = new Set();
  const signals = [];
  for (const { selectors, ...signal } of drafts) {
    if (signal.source === "frameId") signal.startBit %= 16;
    const bits = bitsOf(signal);
    const keys = bits.map((bit) => signal.source + bit);
    if (
      Math.max(...bits) >= (signal.source === "frameId" ? 20 : SIZE * 8) ||
      (!mayOverlap && keys.some((key) => used.has(key)))
    )
      continue;
    keys.forEach((key) => used.add(key));
    if (signal.format === "ascii") signal.startValue &&= "a";
    const links = selectors.flatMap(([index, from, to]) =>
      signals[index]?.bitLength <= 4 ? [[signals[index].name, [[from, to]]]] : [],
    );
    signals.push({ ...signal, name: `S${signals.length}`, multiplex: Object.fromEntries(links) });
  }
  return { name: "M", id: 1, ext: true, size: SIZE, signals };
}

const anyFrame = fc.record({
  id: fc.noBias(fc.nat(0xfffff)).map((low) => (1 << 20) | low),
  ext: fc.constant(true),
  data: fc.uint8Array({ minLength: SIZE, maxLength: SIZE }).map(Buffer.from),
});
const anyDrafts = fc.array(anySignal, { minLength: 4, maxLength: 14, size: "max" });
const both = (message) =>
  [true, false].map(
    (compile) => new FrameProcessor({ uniqueId: UNIQUE_ID, messages: [message] }, { compile }),
  );

function outcome(action) {
  try {
    return action();
  } catch (error) {
    assertOwnError(error);
    // With several faults, the two may meet different ones first.
    return "refused";
  }
}

describe("properties of the codec", () => {
  it("reads integers as a bit-by-bit reading does", () => {
    check(
      fc.property(anyDrafts, anyFrame, (drafts, frame) => {
        const plain = drafts.filter(({ format, bitLength }) => format.endsWith("signed") && bitLength <= 64);
        const message = messageOf(
          plain.map(({ format, bitLength, startBit, endian, source }) => ({
            format,
            bitLength,
            startBit,
            endian,
            source,
            selectors: [],
          })),
          true,
        );
        const { signals } = both(message)[0].decode(frame);
        for (const signal of message.signals) {
          const digits = bitsOf(signal).map(
            (bit) => (signal.source === "frameId" ? frame.id >> bit : frame.data[bit >> 3] >> (bit & 7)) & 1,
          );
          const unsigned = BigInt(`0b${digits.join("")}`);
          assert.equal(
            BigInt(signals[signal.name]),
            signal.format === "signed" ? BigInt.asIntN(signal.bitLength, unsigned) : unsigned,
          );
        }
      }),
      500,
    );
  });

  it("decodes the same, in the same order, on the compiled and the general path", () => {
    check(
      fc.property(anyDrafts, anyFrame, (drafts, frame) => {
        const [compiled, general] = both(messageOf(drafts, true)).map((processor) =>
          ["signals", "labels", "units"].map((aspect) =>
            Object.entries(processor.decode(frame, { labels: true, units: true })[aspect]),
          ),
        );
        assert.deepEqual(compiled, general);
      }),
      1500,
    );
  });

  it("encodes or refuses the same on both paths", () => {
    const change = fc.tuple(
      fc.nat(8),
      fc.oneof(
        fc.constant("leave out"),
        fc.double(),
        fc.integer({ min: -20, max: 20 }).map((half) => half / 2),
      ),
    );
    const options = fc.record({
      range: fc.constantFrom("ignore", "ignore", "error", "clamp"),
      fill: fc.constantFrom(0, 0xff, 0x55),
    });
    let runs = 0;
    let compiledRuns = 0;
    check(
      fc.property(
        anyDrafts,
        fc.boolean(),
        anyFrame,
        fc.array(change, { maxLength: 2 }),
        options,
        (drafts, mayOverlap, frame, changes, option) => {
          const message = messageOf(drafts, mayOverlap);
          const processors = both(message);
          const { signals } = processors[1].decode(frame);
          for (const [index, value] of changes) {
            if (value === "leave out") Reflect.deleteProperty(signals, `S${index}`);
            else if (`S${index}` in signals) signals[`S${index}`] = value;
          }
          const [compiled, general] = processors.map((processor) =>
            outcome(() => processor.encode("M", signals, option)),
          );
          assert.deepEqual(compiled, general);
          runs++;
          const plan = planMessage(message, internal("signals/plan/field").uniqueIdField(UNIQUE_ID));
          if (
            typeof outcome(() => compileEncoder(plan)(signals, option.range, option.fill, plan.frameId)) ===
            "object"
          )
            compiledRuns++;
        },
      ),
      1500,
    );
    assert.ok(compiledRuns > runs / 3, "the compiled encoder must not merely hand everything on");
  });

  it("decodes what it encoded", () => {
    // Scaling a value that already fills a double cannot be undone exactly.
    const reversible = (draft) =>
      draft.bitLength <= 32 && draft.format !== "float"
        ? draft
        : { ...draft, factor: undefined, offset: undefined, scaling: undefined };
    const survivesOffset = (draft) => (draft.factor === 1e-9 ? { ...draft, offset: undefined } : draft);
    check(
      fc.property(anyDrafts, anyFrame, (drafts, frame) => {
        for (const processor of both(messageOf(drafts.map(reversible).map(survivesOffset), false))) {
          const { signals } = processor.decode(frame);
          assert.deepEqual(
            processor.decode(processor.encode("M", signals, { range: "ignore" })).signals,
            signals,
          );
        }
      }),
      1000,
    );
  });
});
